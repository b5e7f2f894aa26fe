/** Usage: visit.mjs CHROMIUM FILE SCRIPT... Serves this folder, and prints as JSON what the page of each script gives. */
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { chromium } from "playwright-core";

const [executablePath, chosenFile, ...scripts] = process.argv.slice(2);

/** These keep Chromium from calling home. */
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function answer(request, response) {
  const { pathname, searchParams } = new URL(request.url, "http://localhost");
  const send = (headers, body) => response.writeHead(200, { "content-length": body.length, ...headers }).end(body);
  if (pathname === "/") {
    const script = `<script type="module" src="${searchParams.get("script")}"></script>`;
    send({ "content-type": "text/html" }, `<meta charset="utf-8"><input type="file"><output></output>${script}`);
  } else if (pathname === "/coded") {
    send({ "content-encoding": "gzip", "access-control-allow-origin": "*" }, gzipSync(readFileSync("posts.xml")));
  } else if (pathname === "/dropped") {
    response.writeHead(200, { "content-length": 100 }).write("<d><row/></d>", () => response.destroy());
  } else if (existsSync(`.${pathname}`)) {
    send(/\.m?js$/.test(pathname) ? { "content-type": "text/javascript" } : {}, readFileSync(`.${pathname}`));
  } else response.writeHead(404).end();
}

const servers = [createServer(answer), createServer(answer)];
await Promise.all(servers.map((server) => once(server.listen(0, "127.0.0.1"), "listening")));
const [origin, otherOrigin] = servers.map((server) => `http://127.0.0.1:${server.address().port}`);
const browser = await chromium.launch({ executablePath, args: FLAGS });
try {
  const results = [];
  for (const script of scripts) {
    const page = await browser.newPage();
    page.on("pageerror", (error) => console.error(script, error));
    await page.goto(`${origin}/?script=${script}`);
    await page.setInputFiles("input", chosenFile);
    const shown = await page.locator("output:not(:empty)").textContent();
    results.push({ shown, ...await page.evaluate((other) => globalThis.attemptAll(other), otherOrigin) });
  }
  console.log(JSON.stringify(results));
} finally {
  await browser.close();
  for (const server of servers) server.close();
}
