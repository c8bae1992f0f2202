/** The steps that build the index. Add new ones at the end. */
export const SCHEMA_STEPS = [
  `
  -- Narrow rows, so that paging and filtering by cause never read a body.
  CREATE TABLE letters (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    source TEXT NOT NULL,
    origin TEXT NOT NULL,
    category TEXT NOT NULL,
    failed_at INTEGER NOT NULL,
    kept_at INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    -- How many bytes of the stream come before its latest record; -1 if the stream has none.
    stream_at INTEGER NOT NULL,
    claim TEXT,
    claimed_until INTEGER NOT NULL DEFAULT 0
  );
  CREATE INDEX letters_by_time ON letters (failed_at, id, source, origin, category);
  CREATE INDEX letters_by_cause ON letters (source, origin, category, failed_at, id);
  CREATE INDEX letters_by_kept_at ON letters (kept_at);
  CREATE INDEX letters_by_stream_at ON letters (stream_at);
  CREATE INDEX letters_by_claim ON letters (claim) WHERE claim IS NOT NULL;

  CREATE TABLE letter_contents (seq INTEGER PRIMARY KEY, envelope TEXT NOT NULL, body BLOB NOT NULL);

  -- Running totals, so that counting costs the same however many dead letters there are.
  CREATE TABLE letter_causes (
    source TEXT, origin TEXT, category TEXT, count INTEGER NOT NULL, bytes INTEGER NOT NULL,
    PRIMARY KEY (source, origin, category)
  ) WITHOUT ROWID;
  CREATE TRIGGER letter_added AFTER INSERT ON letters BEGIN
    INSERT INTO letter_causes VALUES (new.source, new.origin, new.category, 1, new.bytes)
      ON CONFLICT DO UPDATE SET count = count + 1, bytes = bytes + new.bytes;
  END;
  CREATE TRIGGER letter_removed AFTER DELETE ON letters BEGIN
    DELETE FROM letter_contents WHERE seq = old.seq;
    UPDATE letter_causes SET count = count - 1, bytes = bytes - old.bytes
      WHERE (source, origin, category) = (old.source, old.origin, old.category);
    DELETE FROM letter_causes
      WHERE (source, origin, category) = (old.source, old.origin, old.category) AND count = 0;
  END;

  -- Keeps a node that reports a failure late, or again after a restart, from bringing it back.
  CREATE TABLE resolved_letters (seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, at INTEGER NOT NULL);
  CREATE INDEX resolved_letters_by_time ON resolved_letters (at);

  -- The last record of the stream that the tables above reflect.
  CREATE TABLE letter_bookmark (
    only INTEGER PRIMARY KEY CHECK (only = 1),
    offset INTEGER NOT NULL, record_id TEXT NOT NULL, bytes INTEGER NOT NULL
  );
  `,
];
