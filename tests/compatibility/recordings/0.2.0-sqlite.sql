-- Written by attune 0.2.0, and recorded by scripts/record-databases.
PRAGMA journal_mode=WAL;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "TENANT" (
  "ID" integer NOT NULL PRIMARY KEY,
  "NAME" varchar(64) NOT NULL
);
INSERT INTO TENANT VALUES(100,'Zoë O''Neil');
INSERT INTO TENANT VALUES(110,'Corner Shop');
CREATE TABLE IF NOT EXISTS "CONTRACT" (
  "ID" int NOT NULL,
  "RENT" DECIMAL_TEXT(10,2) NOT NULL,
  "FROM_Z" timestamp NOT NULL,
  "THRU_Z" timestamp NOT NULL,
  "IN_Z" timestamp NOT NULL,
  "OUT_Z" timestamp NOT NULL,
  CONSTRAINT "CONTRACT_PK" PRIMARY KEY ("ID", "THRU_Z", "OUT_Z")
);
INSERT INTO CONTRACT VALUES(1,'900.50','2024-01-01 00:00:00','9999-12-01 23:59:00','2024-01-02 00:00:00','9999-12-01 23:59:00');
CREATE TABLE IF NOT EXISTS "READING" (
  "METER" varchar(64) NOT NULL,
  "TAKEN" timestamp NOT NULL,
  "ESTIMATED" boolean NOT NULL,
  "SEAL" blob NOT NULL,
  "UNITS" double,
  "DUE" date,
  "OPENS" time,
  CONSTRAINT "READING_PK" PRIMARY KEY ("METER", "TAKEN", "ESTIMATED", "SEAL")
);
INSERT INTO READING VALUES('it''s (a, "b")','2024-02-03 04:05:06.789',1,X'00ff',0.10000000000000000555,'2024-03-01','08:30:00');
CREATE TABLE attune_sequences (name TEXT NOT NULL PRIMARY KEY, format INTEGER NOT NULL, next_value BIGINT NOT NULL);
INSERT INTO attune_sequences VALUES('tenants',1,130);
INSERT INTO attune_sequences VALUES('contract_ids',1,3);
CREATE TABLE attune_drafts (name TEXT NOT NULL PRIMARY KEY, format INTEGER NOT NULL, owner TEXT NOT NULL, state TEXT NOT NULL);
INSERT INTO attune_drafts VALUES('rise',1,'manager','open');
CREATE TABLE attune_draft_steps (draft TEXT NOT NULL, step INTEGER NOT NULL, taken_at TEXT NOT NULL, owner TEXT NOT NULL, action TEXT NOT NULL, note TEXT NOT NULL, PRIMARY KEY (draft, step));
INSERT INTO attune_draft_steps VALUES('rise',1,'2027-01-02T12:26:34.774989Z','clerk','created','');
INSERT INTO attune_draft_steps VALUES('rise',2,'2027-01-02T12:26:34.775481Z','clerk','edited','index-linked');
INSERT INTO attune_draft_steps VALUES('rise',3,'2027-01-02T12:26:34.777243Z','clerk','handed over','to manager');
CREATE TABLE attune_draft_keys (table_name TEXT NOT NULL, object_key TEXT NOT NULL, draft TEXT NOT NULL, edit TEXT NOT NULL, PRIMARY KEY (table_name, object_key));
INSERT INTO attune_draft_keys VALUES('CONTRACT','["1"]','rise','{"order":0,"key":{"class":"rent.Contract","values":{"id":1,"rent":"900.50","businessDateFrom":"2024-01-01T00:00:00Z","businessDateTo":"9999-12-01T23:59:00Z","processingDateFrom":"2024-01-02T00:00:00Z","processingDateTo":"9999-12-01T23:59:00Z"}},"base":[{"class":"rent.Contract","values":{"id":1,"rent":"900.50","businessDateFrom":"2024-01-01T00:00:00Z","businessDateTo":"9999-12-01T23:59:00Z","processingDateFrom":"2024-01-02T00:00:00Z","processingDateTo":"9999-12-01T23:59:00Z"}}],"kept":[],"added":[{"class":"rent.Contract","values":{"id":1,"rent":"900.50","businessDateFrom":"2024-01-01T00:00:00Z","businessDateTo":"2025-01-01T00:00:00Z","processingDateFrom":"2027-01-02T12:26:34.775481Z","processingDateTo":"9999-12-01T23:59:00Z"}},{"class":"rent.Contract","values":{"id":1,"rent":"940.50","businessDateFrom":"2025-01-01T00:00:00Z","businessDateTo":"9999-12-01T23:59:00Z","processingDateFrom":"2027-01-02T12:26:34.775481Z","processingDateTo":"9999-12-01T23:59:00Z"}}],"ended":[],"purged":false}');
INSERT INTO attune_draft_keys VALUES('TENANT','["110"]','rise','{"order":1,"key":{"class":"rent.Tenant","values":{"id":110,"name":"Corner Shop"}},"base":[{"class":"rent.Tenant","values":{"id":110,"name":"Corner Shop"}}],"kept":[{"class":"rent.Tenant","values":{"id":110,"name":"Corner Café"}}],"added":[],"ended":[],"purged":false}');
CREATE TABLE attune_capture_log (
  id integer PRIMARY KEY,
  nonce integer DEFAULT (random()),
  logged_at integer DEFAULT (strftime('%s', 'now')),
  table_name text,
  columns text,
  old_values text,
  new_values text
);
INSERT INTO attune_capture_log VALUES(1,-1034419663471423146,1798892794,NULL,NULL,NULL,NULL);
INSERT INTO attune_capture_log VALUES(2,-6411004483377856680,1798892794.7680144309,'tenant','ID,NAME',NULL,'100,''Zoë O''''Neil''');
INSERT INTO attune_capture_log VALUES(3,-2467408265587756701,1798892794.7699859142,'tenant','ID,NAME',NULL,'110,''Corner Shop''');
INSERT INTO attune_capture_log VALUES(4,5684534187714224049,1798892794.7699859142,'tenant','ID,NAME',NULL,'120,''Moved out''');
INSERT INTO attune_capture_log VALUES(5,3942988550030276245,1798892794.7709918022,'tenant','ID,NAME','120,''Moved out''',NULL);
INSERT INTO attune_capture_log VALUES(6,1863981277727699066,1798892794.7719976902,'contract','ID,THRU_Z,OUT_Z',NULL,'1,''9999-12-01 23:59:00'',''9999-12-01 23:59:00''');
INSERT INTO attune_capture_log VALUES(7,2942700900814672579,1798892794.7719976902,'contract','ID,THRU_Z,OUT_Z',NULL,'2,''9999-12-01 23:59:00'',''9999-12-01 23:59:00''');
INSERT INTO attune_capture_log VALUES(8,2223436541851323379,1798892794.7730035781,'contract','ID,THRU_Z,OUT_Z','2,''9999-12-01 23:59:00'',''9999-12-01 23:59:00''',NULL);
INSERT INTO attune_capture_log VALUES(9,6074437041204690309,1798892794.7740092277,'reading','METER,TAKEN,ESTIMATED,SEAL',NULL,'''it''''s (a, "b")'',''2024-02-03 04:05:06.789'',1,X''00FF''');
CREATE TABLE attune_capture_indices (name text PRIMARY KEY, place integer) WITHOUT ROWID;
INSERT INTO attune_capture_indices VALUES('TENANT_IDX0',2);
CREATE TABLE attune_capture_settings (format integer NOT NULL, random_id text NOT NULL, mode text NOT NULL, lease_ms integer NOT NULL, changing integer NOT NULL);
INSERT INTO attune_capture_settings VALUES(2,'f5d87cf9a32703cf3fa7ac79','bounded',800,0);
CREATE UNIQUE INDEX "TENANT_IDX0" ON "TENANT" ("NAME");
CREATE INDEX attune_draft_keys_draft ON attune_draft_keys (draft);
CREATE TRIGGER "attune_capture_delete_contract" AFTER DELETE ON "CONTRACT"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'contract'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'contract', /* watched */ 'ID,THRU_Z,OUT_Z', CASE typeof(old."ID") WHEN 'text' THEN '''' || replace(old."ID", '''', '''''') || '''' ELSE quote(old."ID") END || ',' || CASE typeof(old."THRU_Z") WHEN 'text' THEN '''' || replace(old."THRU_Z", '''', '''''') || '''' ELSE quote(old."THRU_Z") END || ',' || CASE typeof(old."OUT_Z") WHEN 'text' THEN '''' || replace(old."OUT_Z", '''', '''''') || '''' ELSE quote(old."OUT_Z") END, NULL;
  UPDATE attune_capture_log SET columns = total_changes() + 1, old_values = NULL, new_values = NULL
  WHERE id = last_insert_rowid()
    AND logged_at = (SELECT logged_at FROM attune_capture_log WHERE id = last_insert_rowid() - 2000);
END;
CREATE TRIGGER "attune_capture_insert_contract" AFTER INSERT ON "CONTRACT"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'contract'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'contract', /* watched */ 'ID,THRU_Z,OUT_Z', NULL, CASE typeof(new."ID") WHEN 'text' THEN '''' || replace(new."ID", '''', '''''') || '''' ELSE quote(new."ID") END || ',' || CASE typeof(new."THRU_Z") WHEN 'text' THEN '''' || replace(new."THRU_Z", '''', '''''') || '''' ELSE quote(new."THRU_Z") END || ',' || CASE typeof(new."OUT_Z") WHEN 'text' THEN '''' || replace(new."OUT_Z", '''', '''''') || '''' ELSE quote(new."OUT_Z") END;
  UPDATE attune_capture_log SET columns = total_changes() + 1, old_values = NULL, new_values = NULL
  WHERE id = last_insert_rowid()
    AND logged_at = (SELECT logged_at FROM attune_capture_log WHERE id = last_insert_rowid() - 2000);
END;
CREATE TRIGGER "attune_capture_preinsert_contract" BEFORE INSERT ON "CONTRACT"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'contract'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'contract', /* watched */ 'ID,THRU_Z,OUT_Z', CASE typeof("CONTRACT"."ID") WHEN 'text' THEN '''' || replace("CONTRACT"."ID", '''', '''''') || '''' ELSE quote("CONTRACT"."ID") END || ',' || CASE typeof("CONTRACT"."THRU_Z") WHEN 'text' THEN '''' || replace("CONTRACT"."THRU_Z", '''', '''''') || '''' ELSE quote("CONTRACT"."THRU_Z") END || ',' || CASE typeof("CONTRACT"."OUT_Z") WHEN 'text' THEN '''' || replace("CONTRACT"."OUT_Z", '''', '''''') || '''' ELSE quote("CONTRACT"."OUT_Z") END, NULL
  FROM "CONTRACT" WHERE "CONTRACT"."ID" = new."ID" COLLATE "BINARY" AND "CONTRACT"."THRU_Z" = new."THRU_Z" COLLATE "BINARY" AND "CONTRACT"."OUT_Z" = new."OUT_Z" COLLATE "BINARY";
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'contract', /* watched */ 'ID,THRU_Z,OUT_Z', CASE typeof("CONTRACT"."ID") WHEN 'text' THEN '''' || replace("CONTRACT"."ID", '''', '''''') || '''' ELSE quote("CONTRACT"."ID") END || ',' || CASE typeof("CONTRACT"."THRU_Z") WHEN 'text' THEN '''' || replace("CONTRACT"."THRU_Z", '''', '''''') || '''' ELSE quote("CONTRACT"."THRU_Z") END || ',' || CASE typeof("CONTRACT"."OUT_Z") WHEN 'text' THEN '''' || replace("CONTRACT"."OUT_Z", '''', '''''') || '''' ELSE quote("CONTRACT"."OUT_Z") END, NULL
  FROM "CONTRACT" WHERE "CONTRACT"."rowid" = new."rowid" COLLATE "BINARY";
END;
CREATE TRIGGER "attune_capture_preupdate_contract" BEFORE UPDATE OF "ID", "OUT_Z", "THRU_Z", _rowid_, oid, rowid ON "CONTRACT"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'contract'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'contract', /* watched */ 'ID,THRU_Z,OUT_Z', CASE typeof("CONTRACT"."ID") WHEN 'text' THEN '''' || replace("CONTRACT"."ID", '''', '''''') || '''' ELSE quote("CONTRACT"."ID") END || ',' || CASE typeof("CONTRACT"."THRU_Z") WHEN 'text' THEN '''' || replace("CONTRACT"."THRU_Z", '''', '''''') || '''' ELSE quote("CONTRACT"."THRU_Z") END || ',' || CASE typeof("CONTRACT"."OUT_Z") WHEN 'text' THEN '''' || replace("CONTRACT"."OUT_Z", '''', '''''') || '''' ELSE quote("CONTRACT"."OUT_Z") END, NULL
  FROM "CONTRACT" WHERE "CONTRACT"."ID" = new."ID" COLLATE "BINARY" AND "CONTRACT"."THRU_Z" = new."THRU_Z" COLLATE "BINARY" AND "CONTRACT"."OUT_Z" = new."OUT_Z" COLLATE "BINARY" AND (new."ID" IS NOT old."ID" COLLATE BINARY OR new."THRU_Z" IS NOT old."THRU_Z" COLLATE BINARY OR new."OUT_Z" IS NOT old."OUT_Z" COLLATE BINARY);
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'contract', /* watched */ 'ID,THRU_Z,OUT_Z', CASE typeof("CONTRACT"."ID") WHEN 'text' THEN '''' || replace("CONTRACT"."ID", '''', '''''') || '''' ELSE quote("CONTRACT"."ID") END || ',' || CASE typeof("CONTRACT"."THRU_Z") WHEN 'text' THEN '''' || replace("CONTRACT"."THRU_Z", '''', '''''') || '''' ELSE quote("CONTRACT"."THRU_Z") END || ',' || CASE typeof("CONTRACT"."OUT_Z") WHEN 'text' THEN '''' || replace("CONTRACT"."OUT_Z", '''', '''''') || '''' ELSE quote("CONTRACT"."OUT_Z") END, NULL
  FROM "CONTRACT" WHERE "CONTRACT"."rowid" = new."rowid" COLLATE "BINARY" AND (new."rowid" IS NOT old."rowid" COLLATE BINARY);
END;
CREATE TRIGGER "attune_capture_update_contract" AFTER UPDATE ON "CONTRACT"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'contract'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'contract', /* watched */ 'ID,THRU_Z,OUT_Z', CASE typeof(old."ID") WHEN 'text' THEN '''' || replace(old."ID", '''', '''''') || '''' ELSE quote(old."ID") END || ',' || CASE typeof(old."THRU_Z") WHEN 'text' THEN '''' || replace(old."THRU_Z", '''', '''''') || '''' ELSE quote(old."THRU_Z") END || ',' || CASE typeof(old."OUT_Z") WHEN 'text' THEN '''' || replace(old."OUT_Z", '''', '''''') || '''' ELSE quote(old."OUT_Z") END, CASE typeof(new."ID") WHEN 'text' THEN '''' || replace(new."ID", '''', '''''') || '''' ELSE quote(new."ID") END || ',' || CASE typeof(new."THRU_Z") WHEN 'text' THEN '''' || replace(new."THRU_Z", '''', '''''') || '''' ELSE quote(new."THRU_Z") END || ',' || CASE typeof(new."OUT_Z") WHEN 'text' THEN '''' || replace(new."OUT_Z", '''', '''''') || '''' ELSE quote(new."OUT_Z") END;
  UPDATE attune_capture_log SET columns = total_changes() + 1, old_values = NULL, new_values = NULL
  WHERE id = last_insert_rowid()
    AND logged_at = (SELECT logged_at FROM attune_capture_log WHERE id = last_insert_rowid() - 2000);
END;
CREATE TRIGGER "attune_capture_delete_reading" AFTER DELETE ON "READING"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'reading'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'reading', /* watched */ 'METER,TAKEN,ESTIMATED,SEAL', CASE typeof(old."METER") WHEN 'text' THEN '''' || replace(old."METER", '''', '''''') || '''' ELSE quote(old."METER") END || ',' || CASE typeof(old."TAKEN") WHEN 'text' THEN '''' || replace(old."TAKEN", '''', '''''') || '''' ELSE quote(old."TAKEN") END || ',' || CASE typeof(old."ESTIMATED") WHEN 'text' THEN '''' || replace(old."ESTIMATED", '''', '''''') || '''' ELSE quote(old."ESTIMATED") END || ',' || CASE typeof(old."SEAL") WHEN 'text' THEN '''' || replace(old."SEAL", '''', '''''') || '''' ELSE quote(old."SEAL") END, NULL;
  UPDATE attune_capture_log SET columns = total_changes() + 1, old_values = NULL, new_values = NULL
  WHERE id = last_insert_rowid()
    AND logged_at = (SELECT logged_at FROM attune_capture_log WHERE id = last_insert_rowid() - 2000);
END;
CREATE TRIGGER "attune_capture_insert_reading" AFTER INSERT ON "READING"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'reading'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'reading', /* watched */ 'METER,TAKEN,ESTIMATED,SEAL', NULL, CASE typeof(new."METER") WHEN 'text' THEN '''' || replace(new."METER", '''', '''''') || '''' ELSE quote(new."METER") END || ',' || CASE typeof(new."TAKEN") WHEN 'text' THEN '''' || replace(new."TAKEN", '''', '''''') || '''' ELSE quote(new."TAKEN") END || ',' || CASE typeof(new."ESTIMATED") WHEN 'text' THEN '''' || replace(new."ESTIMATED", '''', '''''') || '''' ELSE quote(new."ESTIMATED") END || ',' || CASE typeof(new."SEAL") WHEN 'text' THEN '''' || replace(new."SEAL", '''', '''''') || '''' ELSE quote(new."SEAL") END;
  UPDATE attune_capture_log SET columns = total_changes() + 1, old_values = NULL, new_values = NULL
  WHERE id = last_insert_rowid()
    AND logged_at = (SELECT logged_at FROM attune_capture_log WHERE id = last_insert_rowid() - 2000);
END;
CREATE TRIGGER "attune_capture_preinsert_reading" BEFORE INSERT ON "READING"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'reading'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'reading', /* watched */ 'METER,TAKEN,ESTIMATED,SEAL', CASE typeof("READING"."METER") WHEN 'text' THEN '''' || replace("READING"."METER", '''', '''''') || '''' ELSE quote("READING"."METER") END || ',' || CASE typeof("READING"."TAKEN") WHEN 'text' THEN '''' || replace("READING"."TAKEN", '''', '''''') || '''' ELSE quote("READING"."TAKEN") END || ',' || CASE typeof("READING"."ESTIMATED") WHEN 'text' THEN '''' || replace("READING"."ESTIMATED", '''', '''''') || '''' ELSE quote("READING"."ESTIMATED") END || ',' || CASE typeof("READING"."SEAL") WHEN 'text' THEN '''' || replace("READING"."SEAL", '''', '''''') || '''' ELSE quote("READING"."SEAL") END, NULL
  FROM "READING" WHERE "READING"."METER" = new."METER" COLLATE "BINARY" AND "READING"."TAKEN" = new."TAKEN" COLLATE "BINARY" AND "READING"."ESTIMATED" = new."ESTIMATED" COLLATE "BINARY" AND "READING"."SEAL" = new."SEAL" COLLATE "BINARY";
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'reading', /* watched */ 'METER,TAKEN,ESTIMATED,SEAL', CASE typeof("READING"."METER") WHEN 'text' THEN '''' || replace("READING"."METER", '''', '''''') || '''' ELSE quote("READING"."METER") END || ',' || CASE typeof("READING"."TAKEN") WHEN 'text' THEN '''' || replace("READING"."TAKEN", '''', '''''') || '''' ELSE quote("READING"."TAKEN") END || ',' || CASE typeof("READING"."ESTIMATED") WHEN 'text' THEN '''' || replace("READING"."ESTIMATED", '''', '''''') || '''' ELSE quote("READING"."ESTIMATED") END || ',' || CASE typeof("READING"."SEAL") WHEN 'text' THEN '''' || replace("READING"."SEAL", '''', '''''') || '''' ELSE quote("READING"."SEAL") END, NULL
  FROM "READING" WHERE "READING"."rowid" = new."rowid" COLLATE "BINARY";
END;
CREATE TRIGGER "attune_capture_preupdate_reading" BEFORE UPDATE OF "ESTIMATED", "METER", "SEAL", "TAKEN", _rowid_, oid, rowid ON "READING"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'reading'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'reading', /* watched */ 'METER,TAKEN,ESTIMATED,SEAL', CASE typeof("READING"."METER") WHEN 'text' THEN '''' || replace("READING"."METER", '''', '''''') || '''' ELSE quote("READING"."METER") END || ',' || CASE typeof("READING"."TAKEN") WHEN 'text' THEN '''' || replace("READING"."TAKEN", '''', '''''') || '''' ELSE quote("READING"."TAKEN") END || ',' || CASE typeof("READING"."ESTIMATED") WHEN 'text' THEN '''' || replace("READING"."ESTIMATED", '''', '''''') || '''' ELSE quote("READING"."ESTIMATED") END || ',' || CASE typeof("READING"."SEAL") WHEN 'text' THEN '''' || replace("READING"."SEAL", '''', '''''') || '''' ELSE quote("READING"."SEAL") END, NULL
  FROM "READING" WHERE "READING"."METER" = new."METER" COLLATE "BINARY" AND "READING"."TAKEN" = new."TAKEN" COLLATE "BINARY" AND "READING"."ESTIMATED" = new."ESTIMATED" COLLATE "BINARY" AND "READING"."SEAL" = new."SEAL" COLLATE "BINARY" AND (new."METER" IS NOT old."METER" COLLATE BINARY OR new."TAKEN" IS NOT old."TAKEN" COLLATE BINARY OR new."ESTIMATED" IS NOT old."ESTIMATED" COLLATE BINARY OR new."SEAL" IS NOT old."SEAL" COLLATE BINARY);
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'reading', /* watched */ 'METER,TAKEN,ESTIMATED,SEAL', CASE typeof("READING"."METER") WHEN 'text' THEN '''' || replace("READING"."METER", '''', '''''') || '''' ELSE quote("READING"."METER") END || ',' || CASE typeof("READING"."TAKEN") WHEN 'text' THEN '''' || replace("READING"."TAKEN", '''', '''''') || '''' ELSE quote("READING"."TAKEN") END || ',' || CASE typeof("READING"."ESTIMATED") WHEN 'text' THEN '''' || replace("READING"."ESTIMATED", '''', '''''') || '''' ELSE quote("READING"."ESTIMATED") END || ',' || CASE typeof("READING"."SEAL") WHEN 'text' THEN '''' || replace("READING"."SEAL", '''', '''''') || '''' ELSE quote("READING"."SEAL") END, NULL
  FROM "READING" WHERE "READING"."rowid" = new."rowid" COLLATE "BINARY" AND (new."rowid" IS NOT old."rowid" COLLATE BINARY);
END;
CREATE TRIGGER "attune_capture_update_reading" AFTER UPDATE ON "READING"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'reading'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'reading', /* watched */ 'METER,TAKEN,ESTIMATED,SEAL', CASE typeof(old."METER") WHEN 'text' THEN '''' || replace(old."METER", '''', '''''') || '''' ELSE quote(old."METER") END || ',' || CASE typeof(old."TAKEN") WHEN 'text' THEN '''' || replace(old."TAKEN", '''', '''''') || '''' ELSE quote(old."TAKEN") END || ',' || CASE typeof(old."ESTIMATED") WHEN 'text' THEN '''' || replace(old."ESTIMATED", '''', '''''') || '''' ELSE quote(old."ESTIMATED") END || ',' || CASE typeof(old."SEAL") WHEN 'text' THEN '''' || replace(old."SEAL", '''', '''''') || '''' ELSE quote(old."SEAL") END, CASE typeof(new."METER") WHEN 'text' THEN '''' || replace(new."METER", '''', '''''') || '''' ELSE quote(new."METER") END || ',' || CASE typeof(new."TAKEN") WHEN 'text' THEN '''' || replace(new."TAKEN", '''', '''''') || '''' ELSE quote(new."TAKEN") END || ',' || CASE typeof(new."ESTIMATED") WHEN 'text' THEN '''' || replace(new."ESTIMATED", '''', '''''') || '''' ELSE quote(new."ESTIMATED") END || ',' || CASE typeof(new."SEAL") WHEN 'text' THEN '''' || replace(new."SEAL", '''', '''''') || '''' ELSE quote(new."SEAL") END;
  UPDATE attune_capture_log SET columns = total_changes() + 1, old_values = NULL, new_values = NULL
  WHERE id = last_insert_rowid()
    AND logged_at = (SELECT logged_at FROM attune_capture_log WHERE id = last_insert_rowid() - 2000);
END;
CREATE TRIGGER "attune_capture_delete_tenant" AFTER DELETE ON "TENANT"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'tenant'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'tenant', /* watched */ 'ID,NAME', CASE typeof(old."ID") WHEN 'text' THEN '''' || replace(old."ID", '''', '''''') || '''' ELSE quote(old."ID") END || ',' || CASE typeof(old."NAME") WHEN 'text' THEN '''' || replace(old."NAME", '''', '''''') || '''' ELSE quote(old."NAME") END, NULL;
  UPDATE attune_capture_log SET columns = total_changes() + 1, old_values = NULL, new_values = NULL
  WHERE id = last_insert_rowid()
    AND logged_at = (SELECT logged_at FROM attune_capture_log WHERE id = last_insert_rowid() - 2000);
END;
CREATE TRIGGER "attune_capture_insert_tenant" AFTER INSERT ON "TENANT"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'tenant'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'tenant', /* watched */ 'ID,NAME', NULL, CASE typeof(new."ID") WHEN 'text' THEN '''' || replace(new."ID", '''', '''''') || '''' ELSE quote(new."ID") END || ',' || CASE typeof(new."NAME") WHEN 'text' THEN '''' || replace(new."NAME", '''', '''''') || '''' ELSE quote(new."NAME") END;
  UPDATE attune_capture_log SET columns = total_changes() + 1, old_values = NULL, new_values = NULL
  WHERE id = last_insert_rowid()
    AND logged_at = (SELECT logged_at FROM attune_capture_log WHERE id = last_insert_rowid() - 2000);
END;
CREATE TRIGGER "attune_capture_preinsert_tenant" BEFORE INSERT ON "TENANT"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'tenant'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'tenant', /* watched */ 'ID,NAME', CASE typeof("TENANT"."ID") WHEN 'text' THEN '''' || replace("TENANT"."ID", '''', '''''') || '''' ELSE quote("TENANT"."ID") END || ',' || CASE typeof("TENANT"."NAME") WHEN 'text' THEN '''' || replace("TENANT"."NAME", '''', '''''') || '''' ELSE quote("TENANT"."NAME") END, NULL
  FROM "TENANT" WHERE "TENANT"."ID" = new."ID" COLLATE "BINARY";
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'tenant', /* watched */ 'ID,NAME', CASE typeof("TENANT"."ID") WHEN 'text' THEN '''' || replace("TENANT"."ID", '''', '''''') || '''' ELSE quote("TENANT"."ID") END || ',' || CASE typeof("TENANT"."NAME") WHEN 'text' THEN '''' || replace("TENANT"."NAME", '''', '''''') || '''' ELSE quote("TENANT"."NAME") END, NULL
  FROM "TENANT" WHERE "TENANT"."NAME" = new."NAME" COLLATE "BINARY"
  LIMIT CASE WHEN NOT 1 THEN 0
             WHEN (SELECT sql FROM sqlite_master
                   WHERE rowid = (SELECT place FROM attune_capture_indices WHERE name = 'TENANT_IDX0')) = 'CREATE UNIQUE INDEX "TENANT_IDX0" ON "TENANT" ("NAME")' THEN 1
             ELSE EXISTS (SELECT 1 FROM sqlite_master WHERE name = 'TENANT_IDX0' AND sql = 'CREATE UNIQUE INDEX "TENANT_IDX0" ON "TENANT" ("NAME")') END;
END;
CREATE TRIGGER "attune_capture_preupdate_tenant" BEFORE UPDATE OF "ID", "NAME", _rowid_, oid, rowid ON "TENANT"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'tenant'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'tenant', /* watched */ 'ID,NAME', CASE typeof("TENANT"."ID") WHEN 'text' THEN '''' || replace("TENANT"."ID", '''', '''''') || '''' ELSE quote("TENANT"."ID") END || ',' || CASE typeof("TENANT"."NAME") WHEN 'text' THEN '''' || replace("TENANT"."NAME", '''', '''''') || '''' ELSE quote("TENANT"."NAME") END, NULL
  FROM "TENANT" WHERE "TENANT"."ID" = new."ID" COLLATE "BINARY" AND (new."ID" IS NOT old."ID" COLLATE BINARY);
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'tenant', /* watched */ 'ID,NAME', CASE typeof("TENANT"."ID") WHEN 'text' THEN '''' || replace("TENANT"."ID", '''', '''''') || '''' ELSE quote("TENANT"."ID") END || ',' || CASE typeof("TENANT"."NAME") WHEN 'text' THEN '''' || replace("TENANT"."NAME", '''', '''''') || '''' ELSE quote("TENANT"."NAME") END, NULL
  FROM "TENANT" WHERE "TENANT"."NAME" = new."NAME" COLLATE "BINARY" AND (new."NAME" IS NOT old."NAME" COLLATE BINARY)
  LIMIT CASE WHEN NOT (new."NAME" IS NOT old."NAME" COLLATE BINARY) THEN 0
             WHEN (SELECT sql FROM sqlite_master
                   WHERE rowid = (SELECT place FROM attune_capture_indices WHERE name = 'TENANT_IDX0')) = 'CREATE UNIQUE INDEX "TENANT_IDX0" ON "TENANT" ("NAME")' THEN 1
             ELSE EXISTS (SELECT 1 FROM sqlite_master WHERE name = 'TENANT_IDX0' AND sql = 'CREATE UNIQUE INDEX "TENANT_IDX0" ON "TENANT" ("NAME")') END;
END;
CREATE TRIGGER "attune_capture_update_tenant" AFTER UPDATE ON "TENANT"
WHEN NOT coalesce((SELECT columns = total_changes() AND old_values IS NULL AND new_values IS NULL AND table_name = 'tenant'
                          AND logged_at = (julianday('now') - 2440587.5) * 86400
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0) BEGIN
  INSERT INTO attune_capture_log (logged_at, table_name, columns, old_values, new_values)
  SELECT (julianday('now') - 2440587.5) * 86400, 'tenant', /* watched */ 'ID,NAME', CASE typeof(old."ID") WHEN 'text' THEN '''' || replace(old."ID", '''', '''''') || '''' ELSE quote(old."ID") END || ',' || CASE typeof(old."NAME") WHEN 'text' THEN '''' || replace(old."NAME", '''', '''''') || '''' ELSE quote(old."NAME") END, CASE typeof(new."ID") WHEN 'text' THEN '''' || replace(new."ID", '''', '''''') || '''' ELSE quote(new."ID") END || ',' || CASE typeof(new."NAME") WHEN 'text' THEN '''' || replace(new."NAME", '''', '''''') || '''' ELSE quote(new."NAME") END;
  UPDATE attune_capture_log SET columns = total_changes() + 1, old_values = NULL, new_values = NULL
  WHERE id = last_insert_rowid()
    AND logged_at = (SELECT logged_at FROM attune_capture_log WHERE id = last_insert_rowid() - 2000);
END;
COMMIT;
