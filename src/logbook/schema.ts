/** "CABM", in the file's header. */
export const APPLICATION_ID = 0x4341424d;

/** In the view `channel`, the JSON path of a photodiode's own calibration. */
const OWN =
  "CASE WHEN json_array_length(result, '$.channel') > 1 THEN '$.photodiodes[' || receiver.key || ']' ELSE '$' END";

/**
 * Entry n takes a logbook from schema version n to n + 1. A released entry never changes. A later one only creates
 * tables and views, so that a reader can stand temporary ones in their place and leave the file as it is.
 */
export const MIGRATIONS: string[] = [
  `
  CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uid TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    note TEXT NOT NULL,
    rig TEXT NOT NULL,
    driver TEXT NOT NULL,
    bits INTEGER NOT NULL,
    schemes TEXT NOT NULL,
    status TEXT NOT NULL,
    message TEXT,
    started_at TEXT NOT NULL,
    updated_at TEXT NOT NULL,
    symbols INTEGER NOT NULL DEFAULT 0,
    frames_lost INTEGER NOT NULL DEFAULT 0,
    writer TEXT
  );
  CREATE TABLE tags (
    run_id INTEGER NOT NULL REFERENCES runs,
    tag TEXT NOT NULL,
    PRIMARY KEY (run_id, tag)
  ) WITHOUT ROWID;
  CREATE TABLE setups (
    run_id INTEGER PRIMARY KEY REFERENCES runs,
    setup TEXT NOT NULL
  );
  CREATE TABLE states (
    run_id INTEGER PRIMARY KEY REFERENCES runs,
    state TEXT NOT NULL
  );
  CREATE TABLE points (
    run_id INTEGER NOT NULL REFERENCES runs,
    number INTEGER NOT NULL,
    result TEXT NOT NULL,
    PRIMARY KEY (run_id, number)
  );
  CREATE TABLE calibrations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uid TEXT NOT NULL UNIQUE,
    rig TEXT NOT NULL,
    measured_at TEXT NOT NULL,
    position TEXT,
    result TEXT NOT NULL,
    setup TEXT NOT NULL
  );
  CREATE TABLE calibration_slots (
    calibration_id INTEGER PRIMARY KEY REFERENCES calibrations,
    frames_lost INTEGER NOT NULL,
    leds BLOB NOT NULL,
    codes BLOB NOT NULL,
    samples BLOB NOT NULL,
    spans BLOB NOT NULL
  );
  CREATE TABLE epochs (
    run_id INTEGER NOT NULL REFERENCES runs,
    number INTEGER NOT NULL,
    calibration_id INTEGER NOT NULL REFERENCES calibrations,
    reason TEXT NOT NULL,
    pilot_codes TEXT NOT NULL,
    plans TEXT NOT NULL,
    PRIMARY KEY (run_id, number)
  );
  CREATE TABLE frames (
    run_id INTEGER NOT NULL REFERENCES runs,
    number INTEGER NOT NULL,
    point INTEGER NOT NULL,
    epoch INTEGER NOT NULL,
    frames_lost INTEGER NOT NULL,
    symbols INTEGER NOT NULL,
    labels BLOB NOT NULL,
    samples BLOB NOT NULL,
    spans BLOB NOT NULL,
    PRIMARY KEY (run_id, number)
  );

  CREATE VIEW ber AS
  SELECT runs.id AS run_id, runs.name AS run_name, runs.rig, runs.status, runs.started_at, runs.bits,
    points.number + 1 AS point,
    json_extract(result, '$.scheme') AS scheme,
    json_extract(result, '$.power') AS power,
    json_extract(result, '$.symbols') AS symbols,
    json_extract(result, '$.bitErrors') AS bit_errors,
    json_extract(result, '$.measuredBer') AS measured_ber,
    json_extract(result, '$.interval[0]') AS ber_low,
    json_extract(result, '$.interval[1]') AS ber_high,
    json_extract(result, '$.simulatedBer') AS simulated_ber,
    json_extract(result, '$.verdict') AS verdict,
    json_extract(result, '$.ledErrors') AS led_errors,
    json_extract(result, '$.levelErrors') AS level_errors,
    json_extract(result, '$.information') AS information,
    json_extract(result, '$.simulatedInformation') AS simulated_information
  FROM points JOIN runs ON runs.id = points.run_id;

  CREATE VIEW gains AS
  SELECT calibrations.id AS calibration_id, rig, measured_at,
    json_extract(position, '$[0]') AS x, json_extract(position, '$[1]') AS y, json_extract(position, '$[2]') AS z,
    gain.key + 1 AS led,
    gain.value AS gain,
    json_extract(result, '$.uncertainty.gains[' || gain.key || ']') AS gain_error,
    json_extract(result, '$.offset') AS dark_offset,
    json_extract(result, '$.sigma') AS sigma,
    json_extract(result, '$.varsigma') AS varsigma
  FROM calibrations, json_each(calibrations.result, '$.gains') AS gain;

  CREATE VIEW symbols AS
  SELECT run_id, epochs.number AS epoch, point.key + 1 AS point,
    symbol.key AS label,
    json_extract(symbol.value, '$.led') AS led,
    json_extract(symbol.value, '$.intensity') AS intensity,
    json_extract(symbol.value, '$.weight') AS weight
  FROM epochs, json_each(epochs.plans) AS point, json_each(point.value, '$.design.symbols') AS symbol;
  `,
  // From here a slot has a sample for each photodiode, which an earlier version would take for further slots.
  `
  CREATE VIEW channel AS
  SELECT calibrations.id AS calibration_id, rig, measured_at,
    json_extract(position, '$[0]') AS x, json_extract(position, '$[1]') AS y, json_extract(position, '$[2]') AS z,
    receiver.key + 1 AS photodiode,
    gain.key + 1 AS led,
    gain.value AS gain,
    json_extract(result, ${OWN} || '.uncertainty.gains[' || gain.key || ']') AS gain_error,
    json_extract(result, ${OWN} || '.offset') AS dark_offset,
    json_extract(result, ${OWN} || '.sigma') AS sigma,
    json_extract(result, ${OWN} || '.varsigma') AS varsigma
  FROM calibrations,
    json_each(coalesce(json_extract(result, '$.channel'), '[' || json_extract(result, '$.gains') || ']')) AS receiver,
    json_each(receiver.value) AS gain;

  DROP VIEW ber;
  CREATE VIEW ber AS
  SELECT runs.id AS run_id, runs.name AS run_name, runs.rig, runs.status, runs.started_at, runs.bits,
    points.number + 1 AS point,
    json_extract(result, '$.scheme') AS scheme,
    json_extract(result, '$.power') AS power,
    json_extract(result, '$.symbols') AS symbols,
    json_extract(result, '$.bitErrors') AS bit_errors,
    json_extract(result, '$.measuredBer') AS measured_ber,
    json_extract(result, '$.interval[0]') AS ber_low,
    json_extract(result, '$.interval[1]') AS ber_high,
    json_extract(result, '$.simulatedBer') AS simulated_ber,
    json_extract(result, '$.verdict') AS verdict,
    json_extract(result, '$.ledErrors') AS led_errors,
    json_extract(result, '$.levelErrors') AS level_errors,
    json_extract(result, '$.information') AS information,
    json_extract(result, '$.simulatedInformation') AS simulated_information,
    json_extract(result, '$.idealBer') AS ideal_ber,
    json_extract(result, '$.snrDb') AS snr_db,
    json_extract(result, '$.gmi') AS gmi,
    json_extract(result, '$.evm') AS evm
  FROM points JOIN runs ON runs.id = points.run_id;

  CREATE TABLE sweeps (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uid TEXT NOT NULL UNIQUE,
    rig TEXT NOT NULL,
    message TEXT,
    started_at TEXT NOT NULL,
    updated_at TEXT NOT NULL,
    writer TEXT,
    plan TEXT NOT NULL
  );
  CREATE TABLE sweep_steps (
    sweep_id INTEGER NOT NULL REFERENCES sweeps,
    number INTEGER NOT NULL,
    x REAL,
    y REAL,
    z REAL,
    slot_us INTEGER,
    calibration_id INTEGER REFERENCES calibrations,
    run_id INTEGER,
    skipped TEXT,
    PRIMARY KEY (sweep_id, number)
  );
  `,
  // From here runs have a new receiver, pilots of their own, and symbols that may light several LEDs.
  `
  DROP VIEW ber;
  CREATE VIEW ber AS
  SELECT runs.id AS run_id, runs.name AS run_name, runs.rig, runs.status, runs.started_at, runs.bits,
    points.number + 1 AS point,
    json_extract(result, '$.scheme') AS scheme,
    json_extract(result, '$.power') AS power,
    json_extract(result, '$.symbols') AS symbols,
    json_extract(result, '$.bitErrors') AS bit_errors,
    json_extract(result, '$.measuredBer') AS measured_ber,
    json_extract(result, '$.interval[0]') AS ber_low,
    json_extract(result, '$.interval[1]') AS ber_high,
    json_extract(result, '$.simulatedBer') AS simulated_ber,
    json_extract(result, '$.verdict') AS verdict,
    json_extract(result, '$.ledErrors') AS led_errors,
    json_extract(result, '$.levelErrors') AS level_errors,
    json_extract(result, '$.information') AS information,
    json_extract(result, '$.simulatedInformation') AS simulated_information,
    json_extract(result, '$.idealBer') AS ideal_ber,
    json_extract(result, '$.snrDb') AS snr_db,
    json_extract(result, '$.gmi') AS gmi,
    json_extract(result, '$.evm') AS evm,
    json_extract(result, '$.emittedPower') AS emitted_power,
    json_extract(result, '$.emittedPeak') AS emitted_peak
  FROM points JOIN runs ON runs.id = points.run_id;
  CREATE VIEW intensities AS
  SELECT run_id, epochs.number AS epoch, point.key + 1 AS point,
    symbol.key AS label,
    coalesce(json_extract(symbol.value, '$.led'), light.key + 1) AS led,
    light.value AS intensity
  FROM epochs, json_each(epochs.plans) AS point, json_each(point.value, '$.design.symbols') AS symbol,
    json_each(coalesce(json_extract(symbol.value, '$.intensities'), json_array(json_extract(symbol.value, '$.intensity')))) AS light;
  `,
];
