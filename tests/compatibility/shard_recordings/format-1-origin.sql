INSERT INTO public.wallet VALUES ('moved', 1);

-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

CREATE SCHEMA attune_shards;

CREATE FUNCTION attune_shards.guard() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET extra_float_digits TO '3'
    SET bytea_output TO 'hex'
    SET "IntervalStyle" TO 'postgres'
    AS $$
DECLARE
  written jsonb;
  known attune_shards.moves;
BEGIN
  IF current_setting('attune_shards.is_mover', true) = 'on' THEN
    RETURN NULL;
  END IF;
  IF NOT EXISTS (SELECT FROM attune_shards.moves WHERE number = tg_argv[0]::integer) THEN
    RAISE serialization_failure USING MESSAGE = 'a move has begun since this transaction did';
  END IF;
  IF tg_argv[3] = 'old' THEN
    written := to_jsonb(OLD);
  ELSIF tg_argv[3] = 'new' THEN
    written := to_jsonb(NEW);
  END IF;
  FOR known IN SELECT * FROM attune_shards.moves WHERE is_guarded AND schema_name = tg_argv[1]
      AND (source IS NULL OR source = written ->> tg_argv[4] OR (written IS NULL AND state = 'leaving')) LOOP
    PERFORM pg_advisory_xact_lock_shared(1635021942, known.number);
    SELECT * INTO known FROM attune_shards.moves WHERE number = known.number FOR SHARE;
    CONTINUE WHEN NOT known.is_guarded;
    IF known.state <> 'leaving' THEN
      RAISE SQLSTATE 'ATMOV' USING MESSAGE = format('%s has moved to another database, so %s takes no writes for it here',
                                                    coalesce('the source ' || known.source, 'the shard'), tg_argv[2]);
    ELSIF written IS NULL THEN
      RAISE object_in_use USING MESSAGE = format('%s cannot be truncated while its rows are being moved', tg_argv[2]);
    END IF;
    INSERT INTO attune_shards.changes
    SELECT known.id, tg_argv[2], coalesce(jsonb_object_agg(part, written -> part), '{}') FROM unnest(tg_argv[5:]) AS part;
  END LOOP;
  RETURN NULL;
END $$;

CREATE TABLE attune_shards.changes (
    move text NOT NULL,
    table_name text NOT NULL,
    key jsonb NOT NULL
);

CREATE TABLE attune_shards.commits (
    id text NOT NULL,
    format integer NOT NULL,
    decision text NOT NULL,
    parts text NOT NULL,
    decided_at bigint NOT NULL
);

CREATE TABLE attune_shards.moves (
    number integer NOT NULL,
    format integer NOT NULL,
    id text NOT NULL,
    schema_name text NOT NULL,
    source text,
    state text NOT NULL,
    peer_schema text NOT NULL,
    peer_hint integer NOT NULL,
    is_guarded boolean NOT NULL
);

ALTER TABLE attune_shards.moves ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME attune_shards.moves_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

INSERT INTO attune_shards.commits VALUES ('recorded', 1, 'committed', '7320000000000000000.16385', 4102444800);

INSERT INTO attune_shards.moves OVERRIDING SYSTEM VALUE VALUES (1, 1, '6e3b3d99-dc1d-4466-9545-e568aae83946', '', 'moved', 'left', '', 503, true);

SELECT pg_catalog.setval('attune_shards.moves_number_seq', 1, true);

ALTER TABLE ONLY attune_shards.commits
    ADD CONSTRAINT attune_commits_pkey PRIMARY KEY (id);

ALTER TABLE ONLY attune_shards.moves
    ADD CONSTRAINT moves_id_key UNIQUE (id);

ALTER TABLE ONLY attune_shards.moves
    ADD CONSTRAINT moves_pkey PRIMARY KEY (number);

GRANT USAGE ON SCHEMA attune_shards TO PUBLIC;

GRANT SELECT ON TABLE attune_shards.commits TO PUBLIC;

GRANT SELECT ON TABLE attune_shards.moves TO PUBLIC;

CREATE TRIGGER attune_move_all BEFORE TRUNCATE ON public.wallet FOR EACH STATEMENT EXECUTE FUNCTION attune_shards.guard('1', '', 'public.wallet', 'all', 'tenant', 'tenant', 'id');
ALTER TABLE public.wallet ENABLE ALWAYS TRIGGER attune_move_all;
CREATE TRIGGER attune_move_new AFTER INSERT OR UPDATE ON public.wallet FOR EACH ROW WHEN (((new.tenant)::text = 'moved'::text)) EXECUTE FUNCTION attune_shards.guard('1', '', 'public.wallet', 'new', 'tenant', 'tenant', 'id');
ALTER TABLE public.wallet ENABLE ALWAYS TRIGGER attune_move_new;
CREATE TRIGGER attune_move_old AFTER DELETE OR UPDATE ON public.wallet FOR EACH ROW WHEN (((old.tenant)::text = 'moved'::text)) EXECUTE FUNCTION attune_shards.guard('1', '', 'public.wallet', 'old', 'tenant', 'tenant', 'id');
ALTER TABLE public.wallet ENABLE ALWAYS TRIGGER attune_move_old;
