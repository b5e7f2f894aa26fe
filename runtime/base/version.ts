/** xmladle's version. A test checks that both manifests have the same. */
export const VERSION = "0.2.0";
