/** Opens a connection as libpq would: each server in turn, with TLS or without as `sslmode` says. */
import { createPrivateKey } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { connect as connectSocket, type Socket } from "node:net";
import { join } from "node:path";
import process from "node:process";
import type { ConnectionOptions, SecureVersion } from "node:tls";
import postgres from "postgres";
import { reasonOf, SinkError } from "../../base/errors.ts";
import { codeOf } from "../../platform/descriptor.ts";
import { ifPermitted } from "../../platform/permission.ts";
import { displayName } from "../core/formats.ts";
import { type PostgresUrl, type Server, unusableUrl } from "./url.ts";

export interface Connection {
  pool: postgres.Sql;
  sql: postgres.ReservedSql;
}

type Tls = ConnectionOptions | false;

/** Where builds of libpq look for a socket if no host is given. */
const SOCKET_FOLDERS = ["/var/run/postgresql", "/tmp"];
/** After these errors, the same server is not worth a second try with or without TLS. */
const UNREACHABLE = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|ETIMEDOUT|CONNECT_TIMEOUT)$/;

/** Where libpq looks for a certificate or a key that the URL doesn't name, if there is such a file. */
function usualPath(name: string): string | undefined {
  const [variable, folder] = process.platform === "win32" ? ["APPDATA", "postgresql"] : ["HOME", ".postgresql"];
  const base = ifPermitted(() => process.env[variable]);
  const path = base && join(base, folder, name);
  return path && ifPermitted(() => existsSync(path)) ? path : undefined;
}

/** The ways to try a server, in order. */
function tlsChoices({ client }: PostgresUrl, url: string): Tls[] {
  const trustsSystem = client.sslrootcert === "system";
  const mode = trustsSystem ? "verify-full" : client.sslmode ?? "prefer";
  if (mode === "disable") return [false];

  function read(parameter: string, usualName: string): string | undefined {
    const path = client[parameter] ?? usualPath(usualName);
    if (path === undefined) return undefined;
    try {
      return readFileSync(path, "utf8");
    } catch (error) {
      throw unusableUrl(url, `${parameter} can't be read: ${reasonOf(error)}`);
    }
  }
  function decrypt(key: string | undefined): string | undefined {
    if (!key || !client.sslpassword) return key;
    try {
      return createPrivateKey({ key, passphrase: client.sslpassword }).export({ type: "pkcs8", format: "pem" })
        .toString();
    } catch (error) {
      throw unusableUrl(url, `sslpassword doesn't open sslkey: ${reasonOf(error)}`);
    }
  }

  const ca = trustsSystem ? undefined : read("sslrootcert", "root.crt");
  const cert = client.sslcertmode === "disable" ? undefined : read("sslcert", "postgresql.crt");
  const tls: ConnectionOptions = {
    ca,
    cert,
    key: cert && decrypt(read("sslkey", "postgresql.key")),
    minVersion: client.ssl_min_protocol_version as SecureVersion,
    maxVersion: client.ssl_max_protocol_version as SecureVersion,
    rejectUnauthorized: ca !== undefined || mode.startsWith("verify"),
  };
  // The system's authorities sign for anyone, so with them the name is checked even under verify-ca.
  if (ca !== undefined && mode !== "verify-full") tls.checkServerIdentity = () => undefined;
  return mode === "prefer" ? [tls, false] : mode === "allow" ? [false, tls] : [tls];
}

function serversToTry({ servers, client }: PostgresUrl): Server[] {
  const ordered = client.load_balance_hosts !== "random"
    ? servers
    : servers.map((server) => ({ server, rank: Math.random() })).sort((a, b) => a.rank - b.rank)
      .map(({ server }) => server);
  return ordered.flatMap((server) => {
    if (server.host) return [server];
    const folders = SOCKET_FOLDERS.filter((folder) =>
      ifPermitted(() => existsSync(join(folder, `.s.PGSQL.${server.port}`)))
    );
    return [...folders, "localhost"].map((host) => ({ ...server, host }));
  });
}

function socketTo(host: string, port: number): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const socket = connectSocket({ host, port, noDelay: true }, () => resolve(socket)).once("error", reject);
  });
}

function poolFor({ client, settings }: PostgresUrl, server: Server, ssl: Tls, role: string): postgres.Sql {
  const options = {
    // Only in a list does the driver take a host as it is written.
    host: [server.host],
    port: [server.port],
    path: server.host.startsWith("/") ? join(server.host, `.s.PGSQL.${server.port}`) : undefined,
    socket: server.address ? () => socketTo(server.address!, server.port) : undefined,
    user: client.user,
    password: client.password,
    database: client.dbname,
    ssl,
    sslnegotiation: client.sslnegotiation,
    channel_binding: client.channel_binding,
    require_auth: client.require_auth,
    target_session_attrs: role === "any" ? undefined : role,
    connect_timeout: Math.max(Number(client.connect_timeout ?? 30), 0),
    keep_alive: Number(client.keepalives) === 0 ? 0 : Number(client.keepalives_idle) || 60,
    max: 1,
    max_lifetime: null,
    fetch_types: false,
    onnotice() {},
    connection: {
      application_name: client.application_name ?? client.fallback_application_name ?? "xmladle",
      ...client.options && { options: client.options },
    },
  };
  // The driver picks its own options, such as `prepare`, out of a URL's settings.
  const pool = postgres(`postgres://?${new URLSearchParams(settings)}`, options as unknown as postgres.Options<never>);
  if (client.passfile) Object.assign(pool.options, { passfile: client.passfile });
  return pool;
}

function explain(failure: unknown, role: string, url: string): SinkError {
  const error = failure instanceof AggregateError ? failure.errors[0] : failure;
  const code = codeOf(error);
  const reason = code === "CONNECTION_DESTROYED" && role !== "any"
    ? `no server is ${role}, as target_session_attrs asks`
    : reasonOf(error) || code;
  const hint = code === "28P01" ? "give the password in the URL or in PGPASSWORD" : undefined;
  return new SinkError(`can't connect to ${displayName(url)}: ${reason}`, { hint, cause: failure });
}

export async function connect(url: string, parsed: PostgresUrl, signal?: AbortSignal): Promise<Connection> {
  const wanted = parsed.client.target_session_attrs ?? "any";
  let failure: SinkError | undefined;
  for (const role of wanted === "prefer-standby" ? ["standby", "any"] : [wanted]) {
    for (const server of serversToTry(parsed)) {
      let first: unknown;
      for (const tls of server.host.startsWith("/") ? [false as const] : tlsChoices(parsed, url)) {
        signal?.throwIfAborted();
        let pool: postgres.Sql;
        try {
          pool = poolFor(parsed, server, tls, role);
        } catch (error) {
          throw unusableUrl(url, reasonOf(error));
        }
        const close = () => pool.end({ timeout: 0 });
        signal?.addEventListener("abort", close);
        try {
          return { pool, sql: await pool.reserve() };
        } catch (error) {
          await close();
          // Report the first error, unless it only says that the server wants TLS, or doesn't, and the second says more.
          if (
            !first || ["SSL_NOT_SUPPORTED", "28000"].includes(codeOf(first)) && codeOf(error) !== "SSL_NOT_SUPPORTED"
          ) {
            first = error;
          }
          if (UNREACHABLE.test(codeOf(error))) break;
        } finally {
          signal?.removeEventListener("abort", close);
        }
      }
      failure = explain(first, role, url);
    }
  }
  signal?.throwIfAborted();
  throw failure;
}
