import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { converter } from "../../runtime/rules/types.ts";

function gives(type, pairs, settings = {}) {
  const { run } = converter(type, settings);
  for (const [text, value] of Object.entries(pairs)) assert.equal(run(text), value, text);
}

function refuses(type, texts, settings = {}) {
  const { run } = converter(type, settings);
  for (const text of texts) {
    assert.throws(() => run(text), (error) => error.message.includes(JSON.stringify(text)), text);
  }
}

test("int is exact at any size", () => {
  gives("int", { " 007 ": 7, "+5": 5, "-0": 0, "": null, " \n": null, "9007199254740991": 9007199254740991 });
  gives("int", { "9007199254740992": 9007199254740992n, "+09007199254740993": 9007199254740993n });
  refuses("int", ["12abc", "0x1F", "1.0", "1e3", "1 2", "-", "1_000", "٣"]);
});

test("float refuses what would overflow or underflow", () => {
  gives("float", { "1e3": 1000, ".5": 0.5, "-2.": -2, "+01.25": 1.25, "0e-999": 0, "5e-324": 5e-324 });
  refuses("float", ["1,5", "NaN", "Infinity", "1e999", "-1e999", "1e-999", ".", "0x10", "1e"]);
});

test("bool reads six words in any case", () => {
  gives("bool", { True: true, "1": true, YES: true, false: false, "0": false, " nO ": false });
  refuses("bool", ["maybe", "y", "2", "constructor"]);
});

test("datetime gives UTC and keeps the fraction as written", () => {
  gives("datetime", {
    "2011-01-03T21:00:58.250": "2011-01-03T21:00:58.250Z",
    "2020-01-01T01:00:00.123456789+02:00": "2019-12-31T23:00:00.123456789Z",
    "2024-02-29 09:30": "2024-02-29T09:30:00Z",
    "2024-02-29": "2024-02-29T00:00:00Z",
    "2024-02-29T24:00:00Z": "2024-03-01T00:00:00Z",
    "20240229T093000,5-0130": "2024-02-29T11:00:00.5Z",
    "0050-01-01T01:00:00+01": "0050-01-01T00:00:00Z",
    "Tue, 3 Jun 2008 11:05:30 -0500": "2008-06-03T16:05:30Z",
    "03 June 99 11:05 PDT": "1999-06-03T18:05:00Z",
    "Sun, 06 Nov 1994 08:49:37 +0000 (UTC)": "1994-11-06T08:49:37Z",
  });
});

test("datetime refuses what is ambiguous or impossible", () => {
  refuses("datetime", ["03/04/2020", "2020", "2023-02-29", "1900-02-29", "2023-13-01", "0000-00-00 00:00:00"]);
  refuses("datetime", ["2023-01-01T24:00:01", "2023-01-01T10:60", "2016-12-31T23:59:60Z", "2023-01-01T10:00+25:00"]);
  refuses("datetime", ["3 Jun 2008 11:05 IST", "3 Jux 2008", "9999-12-31T23:00:00-02:00"]);
});

test("date is the day as written", () => {
  gives("date", { "2020-01-01T01:00:00+02:00": "2020-01-01", "2020-04-03": "2020-04-03" }, { zone: "Asia/Tokyo" });
});

test("format reads names, twelve-hour clocks, fractions and offsets", () => {
  gives("datetime", { " 2-MAR-1987  09:01:02.70": "1987-03-02T09:01:02.70Z" }, { format: "d-MMM-yyyy HH:mm:ss.SS" });
  const format = "EEE, MMMM d, yyyy 'at' h:mm a X";
  gives("datetime", { "Friday, July 4, 2025 at 12:05 AM -04:00": "2025-07-04T04:05:00Z" }, { format });
  gives("date", { "202502": "2025-02-01" }, { format: "yyyyMM" });
  refuses("date", ["31/04/2020", "3/4/2020", "03/04/2020 x", "2020-04-03"], { format: "dd/MM/yyyy" });
  refuses("datetime", ["Friday, July 4, 2025 at 13:05 PM Z"], { format });
});

test("format refuses the usual slips", () => {
  for (
    const [format, why] of Object.entries({
      "dd/mm/yyyy": /has no month/,
      "YYYY-MM-DD": /unknown letters "YYYY"/,
      "yyyy-MM-dd HH:MM": /the month twice/,
      "yyyy-MM-dd hh:mm": /both "h" and "a"/,
      "%Y-%m-%d": /unknown letters/,
      "yyyy 'o": /not closed/,
    })
  ) assert.throws(() => converter("date", { format }), why);
});

test("zone applies to times that name none, across changes of the clocks", () => {
  const paris = { zone: "Europe/Paris" };
  gives("datetime", {
    "2021-07-10T09:00:00": "2021-07-10T07:00:00Z",
    "2021-01-10T09:00:00-05:00": "2021-01-10T14:00:00Z",
    "2021-10-31T02:30:00": "2021-10-31T00:30:00Z",
    "2021-03-28T03:00:00": "2021-03-28T01:00:00Z",
    "1900-01-01T00:09:21": "1900-01-01T00:00:00Z",
  }, paris);
  refuses("datetime", ["2021-03-28T02:30:00"], paris);
  gives("datetime", { "2018-11-04": "2018-11-04T03:00:00Z" }, { zone: "America/Sao_Paulo" });
  gives("datetime", { "2020-01-01": "2019-12-31T18:30:00Z" }, { zone: "+05:30" });
  assert.throws(() => converter("datetime", { zone: "Europe/Pariss" }), /did you mean "Europe\/Paris"/);
});

test("zone undoes what Intl does", () => {
  for (const zone of ["America/New_York", "Australia/Lord_Howe", "Pacific/Apia", "Africa/Casablanca"]) {
    const { run } = converter("datetime", { zone });
    const clock = new Intl.DateTimeFormat("sv-SE", { timeZone: zone, dateStyle: "short", timeStyle: "medium" });
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 2_000_000_000 }), (seconds) => {
        const shown = clock.format(seconds * 1000);
        assert.equal(clock.format(Date.parse(run(shown))), shown);
      }),
      { seed: 1, numRuns: 500 },
    );
  }
});

test("converter offers a kernel only for the standard conversion", () => {
  assert.equal(converter("datetime").operation?.kind, "convert");
  assert.equal(converter("datetime", { zone: "UTC" }).operation, undefined);
  assert.equal(converter("datetime", { format: "yyyy" }).operation, undefined);
});

test("formats are tried in order, and one without a day means the first", () => {
  const format = ["MM/dd/yyyy", "dd/MM/yyyy", "MMM yyyy", "yyyy"];
  gives("date", {
    "03/04/2020": "2020-03-04",
    "13/04/2020": "2020-04-13",
    "Mar 2020": "2020-03-01",
    1999: "1999-01-01",
  }, { format });
  refuses("date", ["13/13/2020", "2020-03-04"], { format });
  assert.throws(() => converter("date", { format }).run("x"), /as MM\/dd\/yyyy or dd\/MM\/yyyy or/);
});

test("unix times keep their fractions, also before 1970", () => {
  gives("datetime", {
    "86400": "1970-01-02T00:00:00Z",
    "-1": "1969-12-31T23:59:59Z",
    "-0.25": "1969-12-31T23:59:59.75Z",
    "1700000000.123456789": "2023-11-14T22:13:20.123456789Z",
    "253402300799": "9999-12-31T23:59:59Z",
  }, { format: "unix", zone: "Asia/Tokyo" });
  gives("datetime", {
    "1700000000050": "2023-11-14T22:13:20.050Z",
    "1000": "1970-01-01T00:00:01Z",
    "-1.5": "1969-12-31T23:59:59.9985Z",
  }, { format: "unix-ms" });
  gives("date", { "-1": "1969-12-31", "1700000000000": "2023-11-14" }, { format: ["unix", "unix-ms"] });
  refuses("datetime", ["253402300800", "-62167219201", "1e3", "1.", "2020-01-01"], { format: "unix" });
});

test("decimal keeps its digits, in a spelling that JSON takes", () => {
  gives("decimal", { " 19.90 ": "19.90", "+007.50": "7.50", "-.5": "-0.5", "5.": "5", "000": "0", "": null });
  gives("decimal", {
    "1.50e1": "15.0",
    "1.5E+3": "1500",
    "-12e-4": "-0.0012",
    "0.1234567890123456789012": "0.1234567890123456789012",
  });
  refuses("decimal", ["1,5", "NaN", ".", "1e", "0x10", "1e1001"]);
  gives("decimal", { "1.2500": "1.2500", "100": "100", "125e-2": "1.25" }, { scale: 2 });
  refuses("decimal", ["0.125", "1e-3"], { scale: 2 });
  assert.throws(() => converter("float", { scale: 2 }), /only for the type decimal/);
});

test("exact refuses just the conversions that lose something", () => {
  const exact = { exact: true };
  for (const type of ["int", "float", "decimal"]) refuses(type, ["007", "-01", "+5", "00"], exact);
  gives("int", { "0": 0, " -10 ": -10, "9007199254740993": 9007199254740993n }, exact);
  gives(
    "float",
    { "0.1": 0.1, "1.50": 1.5, ".5": 0.5, "1e300": 1e300, "0.30000000000000004": 0.1 + 0.2, "0.0": 0 },
    exact,
  );
  refuses("float", ["9007199254740993", "0.1234567890123456789", "01.5", "3e-324"], exact);
  gives("date", { "2020-01-02T00:00:00.000Z": "2020-01-02", "2020-01-02": "2020-01-02" }, exact);
  refuses("date", ["2020-01-02T00:00:00.001Z", "2020-01-02T17:45:00", "2020-01-02T24:00:00"], exact);
  refuses("date", ["86401"], { ...exact, format: "unix" });
});

test("a year that a date can't have names the way out", () => {
  for (const text of ["12024-01-01T00:00:00", "-0044-03-15", "9999-12-31T23:59:59-05:00"]) {
    assert.throws(() => converter("datetime").run(text), /hint: years go from 0000 to 9999; the type string/);
  }
});
