/** Reads a connection URL as libpq, and so psql, does. Nothing here touches the network or a file. */
import { quote, UsageError } from "../../base/errors.ts";
import { displayName } from "../core/formats.ts";

export interface Server {
  /** A name, an address or a socket's folder. Empty for the default. */
  host: string;
  /** Where to connect, if not to `host`. */
  address?: string;
  port: number;
}

export interface PostgresUrl {
  servers: Server[];
  /** The parameters that are meant for the client. */
  client: Record<string, string | undefined>;
  /** The others: settings of the session, such as `search_path`, which the server refuses unless it knows them. */
  settings: Record<string, string>;
  warnings: string[];
}

const ANY = /^/;
const INTEGER = /^\s*[+-]?\d+\s*$/;
const TLS_VERSION = /^TLSv1(\.[123])?$/;
const NONE = /^$/;

/** Each of libpq's own parameters, with the values that can be honoured and the variable that gives its default. */
const PARAMETERS = new Map<string, [RegExp, string?]>(Object.entries({
  host: [ANY, "PGHOST"],
  hostaddr: [/^[\da-f.:,]*$/i, "PGHOSTADDR"],
  port: [/^[\d,]*$/, "PGPORT"],
  dbname: [ANY],
  user: [ANY],
  password: [ANY],
  passfile: [ANY],
  options: [ANY, "PGOPTIONS"],
  application_name: [ANY, "PGAPPNAME"],
  fallback_application_name: [ANY],
  // The client's encoding changes nothing that is stored. This client always sends UTF-8.
  client_encoding: [ANY],
  connect_timeout: [/^\s*[+-]?\d+(\.\d+)?\s*$/, "PGCONNECT_TIMEOUT"],
  keepalives: [INTEGER],
  keepalives_idle: [INTEGER],
  keepalives_interval: [INTEGER],
  keepalives_count: [INTEGER],
  tcp_user_timeout: [INTEGER],
  target_session_attrs: [/^(any|read-write|read-only|primary|standby|prefer-standby)$/, "PGTARGETSESSIONATTRS"],
  load_balance_hosts: [/^(disable|random)$/, "PGLOADBALANCEHOSTS"],
  channel_binding: [/^(disable|prefer|require)$/],
  require_auth: [ANY],
  sslmode: [/^(disable|allow|prefer|require|verify-ca|verify-full)$/, "PGSSLMODE"],
  sslnegotiation: [/^(postgres|direct)$/],
  sslrootcert: [ANY, "PGSSLROOTCERT"],
  sslcert: [ANY, "PGSSLCERT"],
  sslkey: [ANY, "PGSSLKEY"],
  sslpassword: [ANY],
  sslcertmode: [/^(disable|allow)$/, "PGSSLCERTMODE"],
  sslsni: [/^1$/],
  sslcompression: [/^[01]$/],
  ssl_min_protocol_version: [TLS_VERSION, "PGSSLMINPROTOCOLVERSION"],
  ssl_max_protocol_version: [TLS_VERSION, "PGSSLMAXPROTOCOLVERSION"],
  gssencmode: [/^(disable|prefer)$/, "PGGSSENCMODE"],
  gssdelegation: [/^0$/],
  krbsrvname: [/^postgres$/],
  replication: [/^(0|false|off|no)$/],
  gsslib: [NONE],
  requirepeer: [NONE],
  service: [NONE],
  sslcrl: [NONE],
  sslcrldir: [NONE],
  sslkeylogfile: [NONE],
}));

/** The runtimes can't set these, and a load is the same without them. */
const TUNING = ["keepalives_interval", "keepalives_count", "tcp_user_timeout", "sslcompression"];

/** Messages name a parameter but never quote the URL, which may hold a password. */
export function unusableUrl(url: string, reason: string, hint?: string): UsageError {
  return new UsageError(`can't use ${displayName(url)}: ${reason}`, { hint });
}

/** A `+` stays a `+`, and so does a `%` that starts no escape. */
function decode(text: string, url: string): string {
  let decoded: string;
  try {
    decoded = text.replace(/(%[\da-f]{2})+/gi, decodeURIComponent);
  } catch (error) {
    if (!(error instanceof URIError)) throw error;
    throw unusableUrl(url, "its percent-encoding is not UTF-8");
  }
  if (decoded.includes("\0")) throw unusableUrl(url, "it holds a NUL");
  return decoded;
}

function parametersOf(url: string): Map<string, string> {
  const invalid = () => unusableUrl(url, "it is not a valid URL", "percent-encode the password");
  // A password's bare `/` would read as the end of the host, and the rest of it would be shown in errors.
  if (/^[^/]*\/\/[^/?@]*:\d*\/[^?]*@/s.test(url)) throw invalid();
  // A password may hold a bare `?`, unless what follows reads as a parameter.
  const parts = /^[^/]*\/\/(?:([^:/?]*)(?::((?:(?!\?\w+=)[^/])*))?@)?([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s.exec(url);
  if (!parts) throw invalid();
  const [, user = "", password = "", authority, dbname = "", query = ""] = parts;
  const servers = authority.split(",").map((server) => /^(?:\[([^\]]+)\]|([^:]*))(?::(\d*))?$/.exec(server));
  if (servers.includes(null)) throw invalid();
  const host = servers.map((server) => server![1] ?? server![2]).join();
  const port = servers.map((server) => server![3] ?? "").join();
  const found = new Map<string, string>();
  for (const [name, value] of Object.entries({ user, password, host, port, dbname })) {
    if (/[^,]/.test(value)) found.set(name, decode(value, url));
  }
  for (const pair of query.split("&").filter(Boolean)) {
    const equals = pair.indexOf("=");
    if (equals < 1) throw unusableUrl(url, "a parameter has no name or no value", "percent-encode any & in a value");
    const [name, text] = [decode(pair.slice(0, equals), url), pair.slice(equals + 1)];
    // URL builders write `options=-c+name=value`, in which the `+` can only be a space.
    const value = decode(name === "options" ? text.replace(/(?<=(?:^|\+)-c)\+|\+(?=-)/g, " ") : text, url);
    if (name === "requiressl") found.set("sslmode", value === "1" ? "require" : "prefer");
    else found.set(name === "ssl" ? "sslmode" : name, value);
  }
  return found;
}

function serversOf({ host = "", hostaddr, port = "" }: PostgresUrl["client"], url: string): Server[] {
  const [hosts, addresses, ports] = [host.split(","), hostaddr?.split(","), port.split(",")];
  const count = addresses?.length ?? hosts.length;
  if (host !== "" && hosts.length !== count) throw unusableUrl(url, "host and hostaddr differ in number");
  if (ports.length > 1 && ports.length !== count) throw unusableUrl(url, "host and port differ in number");
  return Array.from({ length: count }, (_, index) => {
    const [address, port] = [addresses?.[index] || undefined, Number((ports[index] ?? ports[0]) || 5432)];
    if (port < 1 || port > 65535) throw unusableUrl(url, "the port must be from 1 to 65535");
    return { host: hosts[index] || address || "", address, port };
  });
}

export function parsePostgresUrl(url: string, environment: Record<string, string | undefined>): PostgresUrl {
  const given = parametersOf(url);
  const client: PostgresUrl["client"] = {};
  for (const [name, [allowed, variable]] of PARAMETERS) {
    let value = given.get(name) || (variable && environment[variable]);
    if (!value) continue;
    // The spellings of `ssl=`, which drivers other than libpq have.
    if (name === "sslmode") value = value === "true" ? "verify-full" : value === "false" ? "disable" : value;
    if (!allowed.test(value)) {
      throw unusableUrl(url, `${given.get(name) ? name : variable} is not supported with the value ${quote(value)}`);
    }
    client[name] = value;
  }
  const warnings = TUNING.filter((name) => Number(client[name]) > 0)
    .map((name) => `${name} has no effect on the connection to ${displayName(url)}, since it can't be set here`);
  const settings = Object.fromEntries([...given].filter(([name]) => !PARAMETERS.has(name)));
  return { servers: serversOf(client, url), client, settings, warnings };
}
