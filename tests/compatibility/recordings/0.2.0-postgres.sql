-- Written by attune 0.2.0, and recorded by scripts/record-databases.

-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE SCHEMA attune_capture;


CREATE FUNCTION attune_capture.admit(changed oid) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
  seen CONSTANT text := pg_catalog.current_setting('attune_capture.rows_' || changed::text, true);
BEGIN
  RETURN CASE WHEN seen = 'many' THEN false ELSE pg_catalog.set_config('attune_capture.rows_' || changed::text,
    CASE WHEN seen = '1000' THEN 'many' ELSE (coalesce(nullif(seen, ''), '0')::int + 1)::text END, true) IS NOT NULL END;
END
$$;


CREATE FUNCTION attune_capture.admit_source(changed oid, was anyelement, becomes anyelement) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
  seen CONSTANT text COLLATE "C" := pg_catalog.current_setting('attune_capture.rows_by_source_' || changed::text, true);
  admitted int;
BEGIN
  IF seen = 'many' OR (substr(seen, 5) = concat(':', was) COLLATE "C" AND concat(was) = concat(becomes) COLLATE "C") THEN
    RETURN false;
  END IF;
  admitted := coalesce(nullif(left(seen, 4), ''), '0')::int + 1;
  RETURN pg_catalog.set_config('attune_capture.rows_by_source_' || changed::text,
    CASE WHEN admitted <= 1000 THEN admitted::text WHEN admitted > 2 * 1000 THEN 'many'
         ELSE concat(admitted, ':', becomes) END, true) IS NOT NULL;
END
$$;


CREATE FUNCTION attune_capture.changes(first xid8, beyond xid8, running xid8[], wanted oid[]) RETURNS TABLE(changed oid, watched text, old_text text, new_text text)
    LANGUAGE plpgsql STABLE SECURITY DEFINER ROWS 2
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    AS $$
DECLARE
  xmax_now CONSTANT xid8 := pg_snapshot_xmax(pg_current_snapshot());
BEGIN
  IF first IS NULL OR pg_is_in_recovery() OR (first >= xmax_now AND running = '{}') THEN
    RETURN;
  END IF;
  RETURN QUERY
  WITH fresh AS MATERIALIZED (
    SELECT l.relation, l.columns, l.old_values, l.new_values FROM attune_capture.log l
    WHERE l.xid >= first AND l.xid < least(beyond, xmax_now)
    UNION ALL
    SELECT l.relation, l.columns, l.old_values, l.new_values FROM attune_capture.log l WHERE l.xid = ANY (running)
    LIMIT 100000
  ), coarse AS MATERIALIZED (
    SELECT f.relation FROM fresh f WHERE wanted IS NULL OR f.relation = ANY (wanted) GROUP BY f.relation
    HAVING count(*) FILTER (WHERE strpos(f.columns, '@') = 0) > 1000 OR count(*) > 20 * 1000 OR NOT EXISTS (
      SELECT FROM pg_class c WHERE c.oid = coalesce(pg_partition_root(f.relation), f.relation)
        AND has_table_privilege(session_user, c.oid, 'SELECT')
        AND (NOT c.relrowsecurity OR pg_has_role(session_user, c.relowner, 'USAGE')))
  )
  SELECT f.* FROM fresh f
  WHERE (wanted IS NULL OR f.relation = ANY (wanted)) AND f.relation <> ALL (ARRAY(SELECT c.relation FROM coarse c))
  UNION ALL
  SELECT c.relation, NULL, NULL, NULL FROM coarse c
  UNION ALL
  SELECT 0::oid, NULL, NULL, NULL FROM fresh HAVING count(*) = 100000
  UNION ALL
  SELECT 0::oid, NULL, NULL, NULL FROM attune_capture.pruned p
  WHERE p.xid < xmax_now AND (p.xid >= first OR (p.xid >= ANY (running) AND p.xid >= ANY (ARRAY(
    SELECT r FROM unnest(running) r WHERE r <> ALL (ARRAY(SELECT s.xid FROM attune_capture.spared s))))));
END
$$;


CREATE FUNCTION attune_capture.fingerprints(text[], text[]) RETURNS TABLE(asked_at bigint, members text, digest text)
    LANGUAGE plpgsql STABLE
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $_$
BEGIN
  RETURN QUERY 
  WITH RECURSIVE family(position, oid, is_root) AS (
    SELECT asked.position,
           CASE WHEN asked.schema = '' THEN to_regclass(quote_ident(asked.name))::oid
                ELSE (SELECT c.oid FROM pg_class c WHERE c.relname = asked.name::name AND c.relnamespace =
                        (SELECT n.oid FROM pg_namespace n WHERE n.nspname = asked.schema::name)) END,
           true
    FROM unnest($1::text[], $2::text[]) WITH ORDINALITY AS asked(schema, name, position)
    UNION
    SELECT f.position, i.inhrelid, false FROM family f JOIN pg_inherits i ON i.inhparent = f.oid)
, roles(digest) AS MATERIALIZED (
    SELECT concat_ws('.',
      (SELECT sum(hashtext(concat(m.roleid, '.', m.member, '.', m.xmin))) FROM pg_auth_members m),
      (SELECT sum(hashtext(concat(r.oid, r.rolsuper, r.rolbypassrls, r.rolinherit))) FROM pg_roles r
       WHERE r.rolsuper OR r.rolbypassrls OR NOT r.rolinherit),
      (SELECT sum(hashtext(concat(s.setdatabase, '.', s.setrole, setting)))
       FROM pg_db_role_setting s, unnest(s.setconfig) setting
       WHERE s.setdatabase IN (0, (SELECT d.oid FROM pg_database d WHERE d.datname = current_database()))
         AND split_part(setting, '=', 1) IN ('search_path', 'role', 'row_security')))
  ), secured(digest) AS MATERIALIZED (
    SELECT sum(hashtext(concat(s.oid, '.', s.xmin))) FROM pg_class s WHERE s.relrowsecurity)
  SELECT f.position, string_agg(f.oid::text, ',' ORDER BY f.oid), to_hex(hashtextextended(concat(
    pg_is_in_recovery(),
    (SELECT string_agg(p.xmin::text, ',' ORDER BY p.oid) FROM pg_proc p
     WHERE p.proname IN ('admit', 'admit_source', 'log_table', 'changes', 'written') AND p.pronamespace = 'attune_capture'::regnamespace),
    string_agg((
      SELECT concat_ws(':', c.oid, c.xmin, c.relfilenode,
        coalesce((SELECT string_agg(concat(t.xmin, '.', (SELECT p.xmin FROM pg_proc p WHERE p.oid = t.tgfoid)), ','
                                    ORDER BY t.oid)
                  FROM pg_trigger t WHERE t.tgrelid = c.oid AND starts_with(t.tgname, 'attune_capture_')),
                 (SELECT sum(hashtext(concat(r.oid, '.', r.xmin))) FROM pg_rewrite r)::text),
        (SELECT concat(sum(hashint8extended(a.xmin::text::int8, a.attnum)), '.', CASE WHEN max(a.atttypid) >= 16384
                  THEN (SELECT sum(hashtext(concat(e.oid, '.', e.xmin))) FROM pg_enum e) END)
         FROM pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0 AND f.is_root),
        CASE WHEN NOT f.is_root THEN (SELECT sum(i.xmin::text::int8) FROM pg_inherits i WHERE i.inhrelid = c.oid) END,
        CASE WHEN c.relrowsecurity THEN (SELECT r.digest FROM roles r) END,
        CASE WHEN c.relkind = 'v' THEN (SELECT s.digest || (SELECT r.digest FROM roles r) FROM secured s) END,
        (SELECT concat((SELECT r.digest FROM roles r), '.', sum(hashtext(concat(
                  o.oid, '.', (SELECT n.xmin FROM pg_namespace n WHERE n.oid = o.relnamespace)))))
         FROM pg_class o WHERE o.relname = c.relname AND o.relpersistence <> 't' AND f.is_root AND $1[f.position] = ''
         HAVING count(*) > 1),
        CASE WHEN c.relhassubclass THEN pg_stat_get_tuples_deleted('pg_inherits'::regclass) END)
      FROM pg_class c WHERE c.oid = f.oid), ';' ORDER BY f.oid),
    CASE WHEN count(f.oid) = 0 THEN (SELECT sum(hashtext(concat(r.oid, '.', r.xmin))) FROM pg_rewrite r) END), 0))
  FROM family f GROUP BY f.position;
END
$_$;


CREATE FUNCTION attune_capture.log_5a0e9a6e5d32c1e1() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET "DateStyle" TO 'iso'
    SET "TimeZone" TO 'utc'
    SET bytea_output TO 'hex'
    SET extra_float_digits TO '3'
    AS $$
DECLARE
  old_text pg_catalog.text;
  new_text pg_catalog.text;
BEGIN
  BEGIN
    old_text := CASE WHEN tg_op OPERATOR(pg_catalog.<>) 'INSERT' THEN ROW(old."id", old."thru_z", old."out_z")::pg_catalog.text END;
    new_text := CASE WHEN tg_op OPERATOR(pg_catalog.<>) 'DELETE' THEN ROW(new."id", new."thru_z", new."out_z")::pg_catalog.text END;
  EXCEPTION WHEN OTHERS THEN
    old_text := NULL;
  END;
  INSERT INTO attune_capture.log (relation, columns, old_values, new_values)
  VALUES (tg_relid, /* watched */ 'id,thru_z:s,out_z:s', old_text, new_text);
  RETURN NULL;
END
$$;


CREATE FUNCTION attune_capture.log_afc9e6aee48fc87c() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET "DateStyle" TO 'iso'
    SET "TimeZone" TO 'utc'
    SET bytea_output TO 'hex'
    SET extra_float_digits TO '3'
    AS $$
DECLARE
  old_text pg_catalog.text;
  new_text pg_catalog.text;
BEGIN
  BEGIN
    old_text := CASE WHEN tg_op OPERATOR(pg_catalog.<>) 'INSERT' THEN ROW(old."meter", old."taken", old."estimated", old."seal")::pg_catalog.text END;
    new_text := CASE WHEN tg_op OPERATOR(pg_catalog.<>) 'DELETE' THEN ROW(new."meter", new."taken", new."estimated", new."seal")::pg_catalog.text END;
  EXCEPTION WHEN OTHERS THEN
    old_text := NULL;
  END;
  INSERT INTO attune_capture.log (relation, columns, old_values, new_values)
  VALUES (tg_relid, /* watched */ 'meter,taken:s,estimated:b,seal:x', old_text, new_text);
  RETURN NULL;
END
$$;


CREATE FUNCTION attune_capture.log_c04f81fd916e9710() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    AS $$
DECLARE
  old_text pg_catalog.text;
  new_text pg_catalog.text;
BEGIN
  BEGIN
    old_text := CASE WHEN tg_op OPERATOR(pg_catalog.<>) 'INSERT' THEN ROW(old."id", old."name")::pg_catalog.text END;
    new_text := CASE WHEN tg_op OPERATOR(pg_catalog.<>) 'DELETE' THEN ROW(new."id", new."name")::pg_catalog.text END;
  EXCEPTION WHEN OTHERS THEN
    old_text := NULL;
  END;
  INSERT INTO attune_capture.log (relation, columns, old_values, new_values)
  VALUES (tg_relid, /* watched */ 'id,name', old_text, new_text);
  RETURN NULL;
END
$$;


CREATE FUNCTION attune_capture.log_table(changed oid) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
  INSERT INTO attune_capture.log (relation) VALUES (changed);
END
$$;


CREATE FUNCTION attune_capture.log_truncate() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
  INSERT INTO attune_capture.log (relation) VALUES (tg_relid);
  RETURN NULL;
END
$$;


CREATE FUNCTION attune_capture.prune(seconds bigint) RETURNS bigint
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    AS $$
DECLARE
  horizon CONSTANT timestamptz := statement_timestamp() - make_interval(secs => seconds);
  snapshot pg_snapshot;
  oldest_here xid8;
  removed bigint;
  highest xid8;
BEGIN
  IF pg_is_in_recovery() OR NOT pg_try_advisory_xact_lock(1635021941, 3) THEN
    RETURN 0;
  END IF;
  snapshot := pg_current_snapshot();
  SELECT r INTO oldest_here FROM pg_snapshot_xip(snapshot) r WHERE r::xid = ANY (ARRAY(
    SELECT a.backend_xid FROM pg_stat_activity a WHERE a.datname = current_database()
    UNION ALL
    SELECT p.transaction FROM pg_prepared_xacts p WHERE p.database = current_database()))
  ORDER BY r LIMIT 1;
  DELETE FROM attune_capture.spared s
  WHERE (s.running_at <= horizon AND pg_visible_in_snapshot(s.xid, snapshot)) OR s.xid >= pg_snapshot_xmax(snapshot);
  WITH gone AS (
    DELETE FROM attune_capture.log WHERE ctid = ANY (ARRAY(
      SELECT oldest.ctid FROM (
        SELECT l.ctid, l.logged_at FROM attune_capture.log l
        WHERE l.xid < least(oldest_here, pg_snapshot_xmax(snapshot)) AND pg_visible_in_snapshot(l.xid, snapshot)
          AND l.xid <> ALL (ARRAY(SELECT s.xid FROM attune_capture.spared s))
        ORDER BY l.xid LIMIT 20000) oldest
      WHERE oldest.logged_at <= horizon))
    RETURNING xid)
  SELECT count(*), (SELECT g.xid FROM gone g ORDER BY g.xid DESC LIMIT 1) INTO removed, highest FROM gone;
  IF removed > 0 THEN
    DELETE FROM attune_capture.pruned WHERE xid <= highest OR xid >= pg_snapshot_xmax(pg_current_snapshot());
    INSERT INTO attune_capture.pruned SELECT highest WHERE NOT EXISTS (SELECT FROM attune_capture.pruned);
  END IF;
  INSERT INTO attune_capture.spared
  SELECT r, statement_timestamp() FROM pg_snapshot_xip(snapshot) r
  WHERE r < ANY (ARRAY(SELECT p.xid FROM attune_capture.pruned p WHERE p.xid < pg_snapshot_xmax(snapshot)))
  ON CONFLICT (xid) DO UPDATE SET running_at = excluded.running_at;
  DELETE FROM attune_capture.log WHERE xid > (SELECT pg_snapshot_xmax(pg_current_snapshot()));
  RETURN removed;
END
$$;


CREATE FUNCTION attune_capture.written(writer xid8) RETURNS TABLE(space oid, changed_name text, changed oid, watched text, old_text text, new_text text)
    LANGUAGE plpgsql STABLE SECURITY DEFINER ROWS 2
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    AS $$
BEGIN
  RETURN QUERY
  SELECT c.relnamespace, c.relname::text, c.oid,
         CASE WHEN c.oid IS NOT NULL THEN l.columns END, CASE WHEN c.oid IS NOT NULL THEN l.old_values END,
         CASE WHEN c.oid IS NOT NULL THEN l.new_values END
  FROM attune_capture.log l LEFT JOIN LATERAL (
    SELECT t.oid, t.relnamespace, t.relname FROM pg_class t
    WHERE t.oid = l.relation AND NOT t.relrowsecurity AND has_table_privilege(session_user, t.oid, 'SELECT')
      AND NOT EXISTS (SELECT FROM pg_inherits i WHERE i.inhrelid = t.oid OFFSET 0) OFFSET 0) c ON true
  WHERE l.xid = writer
  UNION ALL
  SELECT NULL, NULL, NULL, NULL, NULL, NULL FROM attune_capture.pruned p WHERE p.xid >= writer;
END
$$;


SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE UNLOGGED TABLE attune_capture.log (
    xid xid8 DEFAULT pg_current_xact_id() NOT NULL,
    logged_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    relation oid NOT NULL,
    columns text,
    old_values text,
    new_values text
);


CREATE UNLOGGED TABLE attune_capture.pruned (
    xid xid8 NOT NULL
);


CREATE VIEW attune_capture.settings AS
 SELECT (2)::bigint AS format,
    'e112d60d6899378993b15979'::text AS random_id,
    'bounded'::text AS mode,
    (800)::bigint AS lease_ms,
    false AS changing;


CREATE UNLOGGED TABLE attune_capture.spared (
    xid xid8 NOT NULL,
    running_at timestamp with time zone NOT NULL
);


CREATE TABLE public.attune_draft_keys (
    table_name text NOT NULL,
    object_key text NOT NULL,
    draft text NOT NULL,
    edit text NOT NULL
);


CREATE TABLE public.attune_draft_steps (
    draft text NOT NULL,
    step integer NOT NULL,
    taken_at text NOT NULL,
    owner text NOT NULL,
    action text NOT NULL,
    note text NOT NULL
);


CREATE TABLE public.attune_drafts (
    name text NOT NULL,
    format integer NOT NULL,
    owner text NOT NULL,
    state text NOT NULL
);


CREATE TABLE public.attune_sequences (
    name text NOT NULL,
    format integer NOT NULL,
    next_value bigint NOT NULL
);


CREATE TABLE public.contract (
    id integer NOT NULL,
    rent numeric(10,2) NOT NULL,
    from_z timestamp without time zone NOT NULL,
    thru_z timestamp without time zone NOT NULL,
    in_z timestamp without time zone NOT NULL,
    out_z timestamp without time zone NOT NULL
);


CREATE SEQUENCE public.contract_ids
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


CREATE TABLE public.reading (
    meter character varying(64) NOT NULL,
    taken timestamp without time zone NOT NULL,
    estimated boolean NOT NULL,
    seal bytea NOT NULL,
    units double precision,
    due date,
    opens time without time zone
);


CREATE TABLE public.tenant (
    id integer NOT NULL,
    name character varying(64) NOT NULL
);


INSERT INTO attune_capture.log VALUES ('727', '2027-01-02 12:26:34.970223+00', 16385, 'id,name', NULL, '(100,"Zoë O''Neil")');
INSERT INTO attune_capture.log VALUES ('729', '2027-01-02 12:26:34.973808+00', 16385, 'id,name', NULL, '(110,"Corner Shop")');
INSERT INTO attune_capture.log VALUES ('731', '2027-01-02 12:26:34.974479+00', 16385, 'id,name', NULL, '(120,"Moved out")');
INSERT INTO attune_capture.log VALUES ('732', '2027-01-02 12:26:34.975472+00', 16385, 'id,name', '(120,"Moved out")', NULL);
INSERT INTO attune_capture.log VALUES ('733', '2027-01-02 12:26:34.976785+00', 16391, 'id,thru_z:s,out_z:s', NULL, '(1,"9999-12-01 23:59:00","9999-12-01 23:59:00")');
INSERT INTO attune_capture.log VALUES ('734', '2027-01-02 12:26:34.977956+00', 16391, 'id,thru_z:s,out_z:s', NULL, '(2,"9999-12-01 23:59:00","9999-12-01 23:59:00")');
INSERT INTO attune_capture.log VALUES ('735', '2027-01-02 12:26:34.978555+00', 16391, 'id,thru_z:s,out_z:s', '(2,"9999-12-01 23:59:00","9999-12-01 23:59:00")', NULL);
INSERT INTO attune_capture.log VALUES ('736', '2027-01-02 12:26:34.97948+00', 16396, 'meter,taken:s,estimated:b,seal:x', NULL, '("it''s (a, ""b"")","2024-02-03 04:05:06.789",t,"\\x00ff")');






INSERT INTO public.attune_draft_keys VALUES ('contract', '["1"]', 'rise', '{"order":0,"key":{"class":"rent.Contract","values":{"id":1,"rent":"900.50","businessDateFrom":"2024-01-01T00:00:00Z","businessDateTo":"9999-12-01T23:59:00Z","processingDateFrom":"2024-01-02T00:00:00Z","processingDateTo":"9999-12-01T23:59:00Z"}},"base":[{"class":"rent.Contract","values":{"id":1,"rent":"900.50","businessDateFrom":"2024-01-01T00:00:00Z","businessDateTo":"9999-12-01T23:59:00Z","processingDateFrom":"2024-01-02T00:00:00Z","processingDateTo":"9999-12-01T23:59:00Z"}}],"kept":[],"added":[{"class":"rent.Contract","values":{"id":1,"rent":"900.50","businessDateFrom":"2024-01-01T00:00:00Z","businessDateTo":"2025-01-01T00:00:00Z","processingDateFrom":"2027-01-02T12:26:34.981815Z","processingDateTo":"9999-12-01T23:59:00Z"}},{"class":"rent.Contract","values":{"id":1,"rent":"940.50","businessDateFrom":"2025-01-01T00:00:00Z","businessDateTo":"9999-12-01T23:59:00Z","processingDateFrom":"2027-01-02T12:26:34.981815Z","processingDateTo":"9999-12-01T23:59:00Z"}}],"ended":[],"purged":false}');
INSERT INTO public.attune_draft_keys VALUES ('tenant', '["110"]', 'rise', '{"order":1,"key":{"class":"rent.Tenant","values":{"id":110,"name":"Corner Shop"}},"base":[{"class":"rent.Tenant","values":{"id":110,"name":"Corner Shop"}}],"kept":[{"class":"rent.Tenant","values":{"id":110,"name":"Corner Café"}}],"added":[],"ended":[],"purged":false}');


INSERT INTO public.attune_draft_steps VALUES ('rise', 1, '2027-01-02T12:26:34.980834Z', 'clerk', 'created', '');
INSERT INTO public.attune_draft_steps VALUES ('rise', 2, '2027-01-02T12:26:34.981815Z', 'clerk', 'edited', 'index-linked');
INSERT INTO public.attune_draft_steps VALUES ('rise', 3, '2027-01-02T12:26:34.984243Z', 'clerk', 'handed over', 'to manager');


INSERT INTO public.attune_drafts VALUES ('rise', 1, 'manager', 'open');


INSERT INTO public.attune_sequences VALUES ('tenants', 1, 130);


INSERT INTO public.contract VALUES (1, 900.50, '2024-01-01 00:00:00', '9999-12-01 23:59:00', '2024-01-02 00:00:00', '9999-12-01 23:59:00');


INSERT INTO public.reading VALUES ('it''s (a, "b")', '2024-02-03 04:05:06.789', true, '\x00ff', 0.1, '2024-03-01', '08:30:00');


INSERT INTO public.tenant VALUES (100, 'Zoë O''Neil');
INSERT INTO public.tenant VALUES (110, 'Corner Shop');


SELECT pg_catalog.setval('public.contract_ids', 2, true);


ALTER TABLE ONLY attune_capture.spared
    ADD CONSTRAINT spared_pkey PRIMARY KEY (xid);


ALTER TABLE ONLY public.attune_draft_keys
    ADD CONSTRAINT attune_draft_keys_pkey PRIMARY KEY (table_name, object_key);


ALTER TABLE ONLY public.attune_draft_steps
    ADD CONSTRAINT attune_draft_steps_pkey PRIMARY KEY (draft, step);


ALTER TABLE ONLY public.attune_drafts
    ADD CONSTRAINT attune_drafts_pkey PRIMARY KEY (name);


ALTER TABLE ONLY public.attune_sequences
    ADD CONSTRAINT attune_sequences_pkey PRIMARY KEY (name);


ALTER TABLE ONLY public.contract
    ADD CONSTRAINT contract_pk PRIMARY KEY (id, thru_z, out_z);


ALTER TABLE ONLY public.reading
    ADD CONSTRAINT reading_pk PRIMARY KEY (meter, taken, estimated, seal);


ALTER TABLE ONLY public.tenant
    ADD CONSTRAINT tenant_pk PRIMARY KEY (id);


CREATE INDEX log_xid ON attune_capture.log USING btree (xid);


CREATE INDEX attune_draft_keys_draft ON public.attune_draft_keys USING btree (draft);


CREATE UNIQUE INDEX tenant_idx0 ON public.tenant USING btree (name);


CREATE TRIGGER attune_capture_change_a0bc2537460fb785 AFTER DELETE OR UPDATE ON public.tenant FOR EACH ROW WHEN (attune_capture.admit(old.tableoid)) EXECUTE FUNCTION attune_capture.log_c04f81fd916e9710();

ALTER TABLE public.tenant ENABLE ALWAYS TRIGGER attune_capture_change_a0bc2537460fb785;


CREATE TRIGGER attune_capture_change_b8f1e10b0b9a241b AFTER DELETE OR UPDATE ON public.reading FOR EACH ROW WHEN (attune_capture.admit(old.tableoid)) EXECUTE FUNCTION attune_capture.log_afc9e6aee48fc87c();

ALTER TABLE public.reading ENABLE ALWAYS TRIGGER attune_capture_change_b8f1e10b0b9a241b;


CREATE TRIGGER attune_capture_change_c88e5c24237ef973 AFTER DELETE OR UPDATE ON public.contract FOR EACH ROW WHEN (attune_capture.admit(old.tableoid)) EXECUTE FUNCTION attune_capture.log_5a0e9a6e5d32c1e1();

ALTER TABLE public.contract ENABLE ALWAYS TRIGGER attune_capture_change_c88e5c24237ef973;


CREATE TRIGGER attune_capture_insert_a0bc2537460fb785 AFTER INSERT ON public.tenant FOR EACH ROW WHEN (attune_capture.admit(new.tableoid)) EXECUTE FUNCTION attune_capture.log_c04f81fd916e9710();

ALTER TABLE public.tenant ENABLE ALWAYS TRIGGER attune_capture_insert_a0bc2537460fb785;


CREATE TRIGGER attune_capture_insert_b8f1e10b0b9a241b AFTER INSERT ON public.reading FOR EACH ROW WHEN (attune_capture.admit(new.tableoid)) EXECUTE FUNCTION attune_capture.log_afc9e6aee48fc87c();

ALTER TABLE public.reading ENABLE ALWAYS TRIGGER attune_capture_insert_b8f1e10b0b9a241b;


CREATE TRIGGER attune_capture_insert_c88e5c24237ef973 AFTER INSERT ON public.contract FOR EACH ROW WHEN (attune_capture.admit(new.tableoid)) EXECUTE FUNCTION attune_capture.log_5a0e9a6e5d32c1e1();

ALTER TABLE public.contract ENABLE ALWAYS TRIGGER attune_capture_insert_c88e5c24237ef973;


CREATE TRIGGER attune_capture_truncate AFTER TRUNCATE ON public.contract FOR EACH STATEMENT EXECUTE FUNCTION attune_capture.log_truncate();

ALTER TABLE public.contract ENABLE ALWAYS TRIGGER attune_capture_truncate;


CREATE TRIGGER attune_capture_truncate AFTER TRUNCATE ON public.reading FOR EACH STATEMENT EXECUTE FUNCTION attune_capture.log_truncate();

ALTER TABLE public.reading ENABLE ALWAYS TRIGGER attune_capture_truncate;


CREATE TRIGGER attune_capture_truncate AFTER TRUNCATE ON public.tenant FOR EACH STATEMENT EXECUTE FUNCTION attune_capture.log_truncate();

ALTER TABLE public.tenant ENABLE ALWAYS TRIGGER attune_capture_truncate;


GRANT USAGE ON SCHEMA attune_capture TO PUBLIC;


REVOKE ALL ON FUNCTION attune_capture.log_truncate() FROM PUBLIC;


GRANT SELECT ON TABLE attune_capture.settings TO PUBLIC;



-- The log names tables by OID, and a restored table has a new one.
UPDATE attune_capture.log SET relation = 'public.contract'::regclass WHERE relation = 16391;
UPDATE attune_capture.log SET relation = 'public.reading'::regclass WHERE relation = 16396;
UPDATE attune_capture.log SET relation = 'public.tenant'::regclass WHERE relation = 16385;
