/** Importing this module makes `htmlPackage` work everywhere, for callers such as `parse` that can't wait. */
import * as entities from "entities/decode";
import * as txml from "txml/txml";
import { setHtmlPackages } from "./html_packages.ts";

setHtmlPackages({ "entities/decode": entities, "txml/txml": txml });
