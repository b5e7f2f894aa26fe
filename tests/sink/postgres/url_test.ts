/** The URLs that psql takes, against the server that .ci/with-postgres starts. */
import assert from "node:assert/strict";
import { createPrivateKey } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { test } from "node:test";
import { rootCertificates } from "node:tls";
import { parsePostgresUrl } from "../../../runtime/sink/postgres/url.ts";
import { postgresTest } from "../databases.ts";
import { load } from "../support.ts";

test("parsePostgresUrl reads each part as libpq does", () => {
  const url = "postgresql://a%40b:p+q?#@[::1]:1,%2Ftmp,h:3/my%20db?application_name=a+b&search_path=s";
  const { servers, client, settings } = parsePostgresUrl(url, { PGSSLMODE: "require", PGAPPNAME: "unused" });
  assert.deepEqual(servers.map(({ host, port }) => [host, port]), [["::1", 1], ["/tmp", 5432], ["h", 3]]);
  assert.deepEqual(
    [client.user, client.password, client.dbname, client.application_name, client.sslmode, settings],
    ["a@b", "p+q?#", "my db", "a+b", "require", { search_path: "s" }],
  );
  const query = parsePostgresUrl("postgres://h:5?user=a@b&options=-c+a%3D1+-c+b%3D+2", {}).client;
  assert.deepEqual([query.host, query.user, query.options], ["h", "a@b", "-c a=1 -c b=+2"]);
  assert.match(parsePostgresUrl("postgres://h?keepalives_count=3", {}).warnings.join(), /^keepalives_count has no/);
});

test("parsePostgresUrl refuses by name what can't be honoured", () => {
  for (
    const pair of ["sslmode=verify", "gssencmode=require", "service=a", "sslcrl=a", "connect_timeout=soon", "port=0"]
  ) {
    assert.throws(() => parsePostgresUrl(`postgres://u:hunter2@h/d?${pair}`, {}), (error) => {
      assert.doesNotMatch(error.message, /hunter2/);
      return error.name === "UsageError" && error.message.includes(pair.split("=")[0]);
    });
  }
});

/** `seen(url)` loads a record, and gives what the server knew of the connection. */
function urlTest(name, body) {
  postgresTest(name, async ({ to, rows, schema }, folder) => {
    const { port, username, password } = new URL(to);
    await rows(`CREATE FUNCTION facts() RETURNS text LANGUAGE sql AS $$ SELECT json_build_object(
        'tls', ssl, 'user', current_user, 'name', current_setting('application_name'),
        'memory', current_setting('work_mem'), 'socket', inet_client_addr() IS NULL
      )::text FROM pg_stat_ssl WHERE pid = pg_backend_pid() $$;
      CREATE TABLE t (s text, facts text DEFAULT facts())`);
    async function seen(url) {
      await load({ to: `${url}${url.includes("?") ? "&" : "?"}search_path=${schema}`, ifExists: "append" }, [[{
        s: "é",
      }]]);
      const [[text, facts]] = await rows("DELETE FROM t RETURNING s, facts");
      assert.equal(text, "é");
      return JSON.parse(facts);
    }
    async function user(name, secret = password) {
      await rows(`DROP ROLE IF EXISTS ${name}; CREATE ROLE ${name} LOGIN IN ROLE ${username} PASSWORD '${secret}'`);
      return `postgres://${name}:${secret}@127.0.0.1:${port}/postgres`;
    }
    const show = async (setting) => (await rows(`SHOW ${setting}`))[0][0];
    const base = `postgres://${username}:${password}@127.0.0.1:${port}/postgres`;
    await body({ seen, user, show, base, port, username, password }, folder);
  });
}

urlTest("uses TLS as each sslmode says, and prefers it", async ({ seen, user, base }) => {
  const modes = { "": true, disable: false, allow: false, prefer: true, require: true };
  for (const [mode, tls] of Object.entries(modes)) assert.equal((await seen(`${base}?sslmode=${mode}`)).tls, tls, mode);
  const [onlyTls, onlyPlain] = [await user("only_tls"), await user("only_plain")];
  assert.equal((await seen(`${onlyTls}?sslmode=allow`)).tls, true);
  assert.equal((await seen(onlyPlain)).tls, false);
  await assert.rejects(seen(`${onlyPlain}?sslmode=require`), /pg_hba/);
  await assert.rejects(seen(`${onlyTls}?sslmode=disable`), /pg_hba/);
});

urlTest("checks the server's certificate as sslmode says", async ({ seen, show, base }, { path }) => {
  const root = `sslrootcert=${await show("ssl_cert_file")}`;
  writeFileSync(path("other.crt"), rootCertificates[0]);
  const named = `${base}?host=localhost&hostaddr=127.0.0.1`;
  for (const url of [`${base}?sslmode=verify-ca&${root}`, `${named}&sslmode=verify-full&${root}`]) {
    assert.equal((await seen(url)).tls, true);
  }
  const other = `sslrootcert=${path("other.crt")}`;
  for (
    const url of [
      `${base}?sslmode=verify-full&${root}`,
      `${named}&sslmode=verify-full`,
      `${named}&sslmode=verify-ca&${other}`,
      `${named}&sslmode=require&${other}`,
    ]
  ) await assert.rejects(seen(url), { name: "SinkError", message: /can't connect.*cert/i }, url);
  await assert.rejects(seen(`${base}?sslrootcert=${path("none")}`), { name: "UsageError", message: /sslrootcert/ });
});

urlTest("logs in with a certificate", async ({ seen, show, user }, { path }) => {
  const key = createPrivateKey(readFileSync(await show("ssl_key_file")));
  writeFileSync(path("key"), key.export({ type: "pkcs8", format: "pem", cipher: "aes-128-cbc", passphrase: "a+b" }));
  const url = `${await user("localhost")}?sslmode=require&sslcert=${await show("ssl_cert_file")}`;
  assert.equal((await seen(`${url}&sslkey=${path("key")}&sslpassword=a+b`)).user, "localhost");
  await assert.rejects(seen(`${url}&sslcertmode=disable`), /certificate/);
});

urlTest("goes on without TLS where the server has none, unless it is required", async ({ seen, base, port }) => {
  const SSL_REQUEST = 80877103;
  const proxy = createServer((client) => {
    client.on("error", () => client.destroy()).once("data", (first) => {
      if (first.readInt32BE(4) === SSL_REQUEST) return client.end("N");
      const server = connect(port, "127.0.0.1").on("error", () => client.destroy());
      client.on("close", () => server.destroy());
      server.write(first);
      client.pipe(server).pipe(client);
    });
  });
  await new Promise((resolve) => proxy.listen(0, "127.0.0.1", resolve));
  const url = `${base}?port=${proxy.address().port}`;
  try {
    assert.equal((await seen(url)).tls, false);
    await assert.rejects(seen(`${url}&sslmode=require`), /does not support SSL/);
  } finally {
    await new Promise((resolve) => proxy.close(resolve));
  }
});

urlTest("takes the parameters that libpq keeps for itself", async (server, { path, root }) => {
  const { seen, show, user, base, port, username, password } = server;
  const sockets = await show("unix_socket_directories");
  assert.deepEqual(
    await seen(
      `postgres:///none?host=${root},${sockets}&port=${port}&dbname=postgres&user=${username}&password=${password}` +
        "&sslmode=require&connect_timeout=5&keepalives=1&keepalives_idle=9&gssencmode=disable&client_encoding=LATIN1" +
        "&options=-c%20work_mem%3D7MB%20-c%20client_encoding%3DLATIN1&fallback_application_name=a+b" +
        "&target_session_attrs=any",
    ),
    { tls: false, user: username, name: "a+b", memory: "7MB", socket: true },
  );
  for (
    const query of ["target_session_attrs=read-write", "target_session_attrs=prefer-standby", "channel_binding=require"]
  ) {
    assert.equal((await seen(`${base}?${query}`)).name, "xmladle");
  }
  await assert.rejects(seen(`${base}?target_session_attrs=standby`), /target_session_attrs/);
  await assert.rejects(seen(`${base}?no_such_thing=1`), /no_such_thing/);

  const plus = await user("plus", "a+b");
  const bare = plus.replace(":a+b", "");
  writeFileSync(path("pass"), "*:*:*:plus:a+b\n", { mode: 0o600 });
  for (const url of [plus, `${bare}?password=a+b`, `${bare}?passfile=${path("pass")}`]) {
    assert.equal((await seen(url)).user, "plus");
  }
});
