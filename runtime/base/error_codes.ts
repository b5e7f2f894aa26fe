/** Says what kind of thing went wrong. A code keeps its meaning in every later release; docs/library.md lists them. */
export type ErrorCode =
  // UsageError
  | "invalid-call"
  | "invalid-recipe"
  | "missing-input"
  | "cannot-resume"
  | "output-in-use"
  | "unsupported-runtime"
  // InputError
  | "unreadable-input"
  | "empty-input"
  | "malformed-xml"
  | "invalid-encoding"
  | "limit-exceeded"
  | "corrupt-packing"
  | "unsupported-packing"
  | "download-failed"
  | "false-cut"
  | "worker-died"
  // RecordError
  | "invalid-record"
  | "too-many-skipped"
  | "unmapped-value"
  // SinkError
  | "sink-failed"
  | "destination-exists";
