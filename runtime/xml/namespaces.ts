/** Binds prefixes to namespaces, and checks tags by the rules of namespaces. */
import type { Name } from "../kernels/names.ts";
import * as P from "../kernels/protocol.ts";
import type { Workspace } from "../kernels/workspace.ts";
import type { ScanContext } from "./context.ts";

export const XML = "http://www.w3.org/XML/1998/namespace";
export const XSI = "http://www.w3.org/2001/XMLSchema-instance";
const XMLNS = "http://www.w3.org/2000/xmlns/";

/** The prefixes bound where an element stands. The default namespace has the empty prefix. */
export interface Scope {
  bindings: Map<string, string>;
  outer?: Scope;
}

export const OUTERMOST_SCOPE: Scope = { bindings: new Map([["xml", XML]]) };

export function uriOf(prefix: string, scope: Scope | undefined): string | undefined {
  for (; scope; scope = scope.outer) {
    const uri = scope.bindings.get(prefix);
    if (uri !== undefined) return uri;
  }
}

/** The scope inside a start tag with these attributes. */
export function bind(scanner: ScanContext, outer: Scope, from: number, to: number): Scope {
  const { attributes: { ints }, names } = scanner.space;
  let bindings: Map<string, string> | undefined;
  for (let at = from; at < to; at += P.ATTRIBUTE_SIZE) {
    const name = names.byId[ints[at + P.ATTRIBUTE_NAME]];
    if (!name.declaresNamespace) continue;
    const uri = scanner.store.read(ints[at + P.VALUE_FROM], ints[at + P.VALUE_TO]);
    (bindings ??= new Map()).set(name.prefix && name.local, uri);
  }
  return bindings ? { bindings, outer } : outer;
}

/** What is wrong with a start tag by the rules of namespaces, if anything. */
export function namespaceFault(
  scanner: ScanContext,
  element: number,
  from: number,
  to: number,
  scope: Scope,
): string | undefined {
  const { attributes: { ints }, names } = scanner.space;
  let fault = nameFault(names.byId[element], scope);
  let seen: Set<string> | undefined;
  for (let at = from; at < to && !fault; at += P.ATTRIBUTE_SIZE) {
    const name = names.byId[ints[at + P.ATTRIBUTE_NAME]];
    fault = name.declaresNamespace ? bindingFault(name, scope) : nameFault(name, scope);
    if (fault || !name.prefix || name.declaresNamespace) continue;
    const expanded = `${name.local} ${uriOf(name.prefix, scope)}`;
    if (seen?.has(expanded)) return `the attribute "${name.text}" comes twice, under two prefixes of one namespace`;
    (seen ??= new Set()).add(expanded);
  }
  return fault;
}

/**
 * Whether `namespaceFault` would find nothing in a tag that declares no namespace, wherever in the root it stands.
 * A prefix can't be undeclared, so the root's hold throughout. Two prefixes may come to mean one namespace, though.
 */
export function isSurelyValid(space: Workspace, element: Name, from: number, to: number, root: Scope): boolean {
  if (nameFault(element, root)) return false;
  let prefix = "";
  for (let at = from; at < to; at += P.ATTRIBUTE_SIZE) {
    const name = space.names.byId[space.attributes.ints[at + P.ATTRIBUTE_NAME]];
    if (nameFault(name, root) || (name.prefix && name.prefix !== (prefix ||= name.prefix))) return false;
  }
  return true;
}

function nameFault(name: Name, scope: Scope): string | undefined {
  if (!name.isQualified) return `"${name.text}" is not of the form name or prefix:name`;
  if (name.prefix && uriOf(name.prefix, scope) === undefined) return `the prefix of "${name.text}" is not declared`;
}

function bindingFault(name: Name, scope: Scope): string | undefined {
  if (!name.isQualified) return nameFault(name, scope);
  const prefix = name.prefix && name.local;
  const uri = uriOf(prefix, scope);
  if (prefix === "xmlns" || uri === XMLNS || (prefix === "xml") !== (uri === XML)) {
    return `${name.text} binds a reserved prefix or namespace`;
  }
  if (prefix && !uri) return `${name.text} is empty, and a prefix can't be undeclared`;
}
