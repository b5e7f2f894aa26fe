/** Finds wrong imports in a graph, which maps each file's path to the paths that it imports. */
import { posix } from "node:path";

const COMMENT_LINE = /^\s*(?:\/\/|\/\*|\*).*$/gm;
const RELATIVE_IMPORT = /(?:\bfrom|\bimport|\bimport\s*\(|\bnew URL\s*\()\s*["'`](\.\.?\/[^"'`\n]*)["'`]/g;

/** The graph of sources given by path. Type-only imports, dynamic ones and workers' URLs count. */
export function graphOf(sources) {
  return new Map(
    Object.entries(sources).map(([file, text]) => {
      const targets = [...text.replace(COMMENT_LINE, "").matchAll(RELATIVE_IMPORT)]
        .map(([, target]) => posix.join(posix.dirname(file), target))
        // AssemblyScript leaves the ending out.
        .map((target) => Object.hasOwn(sources, `${target}.ts`) ? `${target}.ts` : target);
      return [file, [...new Set(targets)]];
    }),
  );
}

function edgesOf(graph) {
  return [...graph].flatMap(([file, targets]) => targets.map((target) => [file, target]));
}

/** `layers` lists lines of folders and files. Each may import from itself and from earlier lines. */
export function wrongWayImports(graph, layers) {
  const places = layers.flatMap((names, rank) => names.map((name) => ({ name, rank })))
    .sort((a, b) => b.name.length - a.name.length);
  const placeOf = (file) => places.find(({ name }) => name.endsWith("/") ? file.startsWith(name) : file === name);
  const unplaced = [...new Set([...graph].flat(2))].filter((file) => !placeOf(file));
  if (unplaced.length > 0) return unplaced.map((file) => `${file} is in no layer`);
  return edgesOf(graph)
    .filter(([file, target]) => placeOf(file) !== placeOf(target) && placeOf(file).rank <= placeOf(target).rank)
    .map((edge) => edge.join(" -> "));
}

function circlesIn(edges) {
  const circles = [];
  const done = new Set();
  function visit(node, path) {
    if (path.includes(node)) return circles.push([...path.slice(path.indexOf(node)), node].join(" -> "));
    if (done.has(node)) return;
    for (const next of new Set(edges.filter(([from]) => from === node).map(([, to]) => to))) {
      visit(next, [...path, node]);
    }
    done.add(node);
  }
  for (const [from] of edges) visit(from, []);
  return circles;
}

export function fileCircles(graph) {
  return circlesIn(edgesOf(graph));
}

/**
 * Within each folder, compares its subfolders, each taken whole, and its own files, taken together as `folder/*`.
 * The subfolders of a folder in `transparent` count as its parent's.
 */
export function folderCircles(graph, transparent = []) {
  const foldersOf = (file) => [
    ...[...file.matchAll(/\//g)].map(({ index }) => file.slice(0, index + 1))
      .filter((folder) => !transparent.includes(folder)),
    file.replace(/[^/]*$/, "*"),
  ];
  return circlesIn(
    edgesOf(graph).flatMap((edge) => {
      const [from, to] = edge.map(foldersOf);
      const level = from.findIndex((folder, index) => folder !== to[index]);
      return level < 0 ? [] : [[from[level], to[level]]];
    }),
  );
}
