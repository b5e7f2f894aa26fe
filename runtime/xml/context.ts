/** The state that the scanner's parts share. */
import type { Workspace } from "../kernels/workspace.ts";
import type { Faults } from "./faults.ts";
import type { Handler, ScannerSettings } from "./handler.ts";
import type { InputBuffer } from "./input_buffer.ts";
import type { TextStore } from "./text_store.ts";

/** What every part of the scanner works with. A part that needs other parts adds them in an interface of its own. */
export interface ScanContext {
  readonly space: Workspace;
  readonly settings: ScannerSettings;
  readonly handler: Handler;
  readonly input: InputBuffer;
  readonly faults: Faults;
  readonly store: TextStore;
}
