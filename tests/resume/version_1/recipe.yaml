select: r
fields:
  n: { path: "@n", type: int }
  group: ../@id
  text: .
errors: { policy: skip, rejects: out/rejects.jsonl }
sinks: [out/records.jsonl, out/records.csv]
