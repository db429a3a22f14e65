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
CREATE FUNCTION public.order_lines_delete() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'public', 'pg_temp'
    AS $$ BEGIN INSERT INTO events (at, kind, actor, line, detail) SELECT clock_timestamp(), 'line_deleted', coalesce((SELECT actor FROM acting), 'sql:' || session_user), OLD.name, json_build_object('old', json_build_object('material', CAST(OLD.material AS TEXT), 'length', CAST(OLD.length AS TEXT), 'width', CAST(OLD.width AS TEXT), 'quantity', CAST(OLD.quantity AS TEXT), 'due', CAST(OLD.due AS TEXT), 'priority', CAST(OLD.priority AS TEXT), 'grain', CAST(OLD.grain AS TEXT), 'customer', CAST(OLD.customer AS TEXT))) WHERE 1 = 1; NOTIFY sawplan; RETURN NULL; END $$;
CREATE FUNCTION public.order_lines_insert() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'public', 'pg_temp'
    AS $$ BEGIN INSERT INTO events (at, kind, actor, line, detail) SELECT clock_timestamp(), 'line_added', coalesce((SELECT actor FROM acting), 'sql:' || session_user), NEW.name, json_build_object('new', json_build_object('material', CAST(NEW.material AS TEXT), 'length', CAST(NEW.length AS TEXT), 'width', CAST(NEW.width AS TEXT), 'quantity', CAST(NEW.quantity AS TEXT), 'due', CAST(NEW.due AS TEXT), 'priority', CAST(NEW.priority AS TEXT), 'grain', CAST(NEW.grain AS TEXT), 'customer', CAST(NEW.customer AS TEXT))) WHERE 1 = 1; NOTIFY sawplan; RETURN NULL; END $$;
CREATE FUNCTION public.order_lines_truncate() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'public', 'pg_temp'
    AS $$ BEGIN INSERT INTO events (at, kind, actor, line, detail) SELECT clock_timestamp(), 'line_deleted', 'sql:' || session_user, name, json_build_object() FROM order_lines; NOTIFY sawplan; RETURN NULL; END $$;
CREATE FUNCTION public.order_lines_update() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'public', 'pg_temp'
    AS $$ BEGIN INSERT INTO events (at, kind, actor, line, detail) SELECT clock_timestamp(), 'line_deleted', coalesce((SELECT actor FROM acting), 'sql:' || session_user), OLD.name, json_build_object('old', json_build_object('material', CAST(OLD.material AS TEXT), 'length', CAST(OLD.length AS TEXT), 'width', CAST(OLD.width AS TEXT), 'quantity', CAST(OLD.quantity AS TEXT), 'due', CAST(OLD.due AS TEXT), 'priority', CAST(OLD.priority AS TEXT), 'grain', CAST(OLD.grain AS TEXT), 'customer', CAST(OLD.customer AS TEXT))) WHERE OLD.name <> NEW.name; INSERT INTO events (at, kind, actor, line, detail) SELECT clock_timestamp(), 'line_added', coalesce((SELECT actor FROM acting), 'sql:' || session_user), NEW.name, json_build_object('new', json_build_object('material', CAST(NEW.material AS TEXT), 'length', CAST(NEW.length AS TEXT), 'width', CAST(NEW.width AS TEXT), 'quantity', CAST(NEW.quantity AS TEXT), 'due', CAST(NEW.due AS TEXT), 'priority', CAST(NEW.priority AS TEXT), 'grain', CAST(NEW.grain AS TEXT), 'customer', CAST(NEW.customer AS TEXT))) WHERE OLD.name <> NEW.name; INSERT INTO events (at, kind, actor, line, detail) SELECT clock_timestamp(), 'line_changed', coalesce((SELECT actor FROM acting), 'sql:' || session_user), NEW.name, json_build_object('old', json_build_object('material', CAST(OLD.material AS TEXT), 'length', CAST(OLD.length AS TEXT), 'width', CAST(OLD.width AS TEXT), 'quantity', CAST(OLD.quantity AS TEXT), 'due', CAST(OLD.due AS TEXT), 'priority', CAST(OLD.priority AS TEXT), 'grain', CAST(OLD.grain AS TEXT), 'customer', CAST(OLD.customer AS TEXT)), 'new', json_build_object('material', CAST(NEW.material AS TEXT), 'length', CAST(NEW.length AS TEXT), 'width', CAST(NEW.width AS TEXT), 'quantity', CAST(NEW.quantity AS TEXT), 'due', CAST(NEW.due AS TEXT), 'priority', CAST(NEW.priority AS TEXT), 'grain', CAST(NEW.grain AS TEXT), 'customer', CAST(NEW.customer AS TEXT))) WHERE OLD.name = NEW.name AND (CAST(OLD.material AS TEXT) IS DISTINCT FROM CAST(NEW.material AS TEXT) OR CAST(OLD.length AS TEXT) IS DISTINCT FROM CAST(NEW.length AS TEXT) OR CAST(OLD.width AS TEXT) IS DISTINCT FROM CAST(NEW.width AS TEXT) OR CAST(OLD.quantity AS TEXT) IS DISTINCT FROM CAST(NEW.quantity AS TEXT) OR CAST(OLD.due AS TEXT) IS DISTINCT FROM CAST(NEW.due AS TEXT) OR CAST(OLD.priority AS TEXT) IS DISTINCT FROM CAST(NEW.priority AS TEXT) OR CAST(OLD.grain AS TEXT) IS DISTINCT FROM CAST(NEW.grain AS TEXT) OR CAST(OLD.customer AS TEXT) IS DISTINCT FROM CAST(NEW.customer AS TEXT)); INSERT INTO events (at, kind, actor, line, detail) SELECT clock_timestamp(), CASE NEW.status WHEN 'held' THEN 'line_held' WHEN 'cancelled' THEN 'line_cancelled' ELSE 'line_resumed' END, coalesce((SELECT actor FROM acting), 'sql:' || session_user), NEW.name, json_build_object() WHERE OLD.name = NEW.name AND OLD.status <> NEW.status AND (OLD.status IN ('held', 'cancelled') OR NEW.status IN ('held', 'cancelled') OR NEW.status IS DISTINCT FROM (SELECT status FROM lines WHERE name = NEW.name)); NOTIFY sawplan; RETURN NULL; END $$;
CREATE FUNCTION public.refuse_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = 'rows of ' || TG_TABLE_NAME || ' are a record, and cannot be changed'; END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.acting (
    actor text NOT NULL
);
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.causes (
    id bigint NOT NULL,
    event_id bigint NOT NULL,
    saw text NOT NULL,
    plan_id bigint
);
CREATE SEQUENCE public.causes_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.causes_id_seq OWNED BY public.causes.id;
CREATE TABLE public.jobs (
    id bigint NOT NULL,
    saw text NOT NULL,
    sequence bigint NOT NULL,
    plan_id bigint NOT NULL,
    state text NOT NULL,
    material text NOT NULL,
    board_length integer NOT NULL,
    board_width integer NOT NULL,
    sheets integer NOT NULL,
    seconds double precision NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    lines text NOT NULL,
    released_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone,
    overdue_at timestamp with time zone,
    finished_at timestamp with time zone,
    sheets_cut integer,
    claim text,
    note text,
    run json NOT NULL,
    CONSTRAINT jobs_state CHECK ((state = ANY (ARRAY['released'::text, 'started'::text, 'done'::text, 'failed'::text, 'recalled'::text])))
);
CREATE TABLE public.planned_runs (
    saw text NOT NULL,
    "position" integer NOT NULL,
    material text NOT NULL,
    board_length integer NOT NULL,
    board_width integer NOT NULL,
    sheets integer NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    lines text NOT NULL
);
CREATE TABLE public.saws (
    name text NOT NULL,
    plan_id bigint,
    revision bigint NOT NULL,
    planned_revision bigint NOT NULL,
    free_at timestamp with time zone,
    unloading text,
    down_since timestamp with time zone,
    down_until timestamp with time zone,
    down_reason text,
    prices json NOT NULL
);
CREATE VIEW public.current_plan AS
 SELECT saw,
    row_number() OVER (PARTITION BY saw ORDER BY part, place) AS "position",
    plan_id,
    job_id,
    state,
    material,
    round(((board_length)::numeric / 10.0), 1) AS board_length,
    round(((board_width)::numeric / 10.0), 1) AS board_width,
    sheets,
    starts_at,
    ends_at,
    lines
   FROM ( SELECT jobs.saw,
            0 AS part,
            jobs.sequence AS place,
            jobs.plan_id,
            jobs.id AS job_id,
            jobs.state,
            jobs.material,
            jobs.board_length,
            jobs.board_width,
            jobs.sheets,
            jobs.starts_at,
            jobs.ends_at,
            jobs.lines
           FROM public.jobs
          WHERE (jobs.state = ANY (ARRAY['released'::text, 'started'::text]))
        UNION ALL
         SELECT planned_runs.saw,
            1,
            planned_runs."position",
            saws.plan_id,
            NULL::bigint,
            'planned'::text,
            planned_runs.material,
            planned_runs.board_length,
            planned_runs.board_width,
            planned_runs.sheets,
            planned_runs.starts_at,
            planned_runs.ends_at,
            planned_runs.lines
           FROM (public.planned_runs
             JOIN public.saws ON ((saws.name = planned_runs.saw)))) work;
CREATE TABLE public.events (
    id bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    kind text NOT NULL,
    actor text NOT NULL,
    saw text,
    line text,
    job_id bigint,
    detail json NOT NULL,
    handled_at timestamp with time zone
);
CREATE SEQUENCE public.events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.events_id_seq OWNED BY public.events.id;
CREATE TABLE public.forecasts (
    saw text NOT NULL,
    line text NOT NULL,
    finish timestamp with time zone,
    late_hours bigint NOT NULL
);
CREATE TABLE public.job_lines (
    job_id bigint NOT NULL,
    line text NOT NULL,
    station integer NOT NULL,
    part_square_metres double precision NOT NULL,
    planned integer NOT NULL,
    cut integer NOT NULL,
    damaged integer NOT NULL
);
CREATE SEQUENCE public.jobs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.jobs_id_seq OWNED BY public.jobs.id;
CREATE TABLE public.leadership (
    id integer NOT NULL,
    daemon text NOT NULL,
    until timestamp with time zone NOT NULL
);
CREATE TABLE public.lines (
    name text NOT NULL,
    order_id bigint,
    status text NOT NULL,
    reason text,
    saw text,
    material text,
    length integer,
    width integer,
    quantity integer,
    due timestamp with time zone,
    priority integer NOT NULL,
    grain text NOT NULL,
    customer text NOT NULL,
    cut integer NOT NULL,
    damaged integer NOT NULL,
    station integer,
    arrived_at timestamp with time zone NOT NULL,
    completed_at timestamp with time zone,
    mirrored boolean NOT NULL
);
CREATE TABLE public.order_lines (
    id bigint NOT NULL,
    order_no text NOT NULL,
    line_no text NOT NULL,
    material text,
    length numeric,
    width numeric,
    quantity numeric,
    due text,
    priority numeric DEFAULT '1'::numeric,
    grain text DEFAULT 'none'::text,
    customer text,
    status text DEFAULT 'new'::text NOT NULL,
    reason text,
    name text GENERATED ALWAYS AS (((TRIM(BOTH FROM order_no) || '/'::text) || TRIM(BOTH FROM line_no))) STORED,
    CONSTRAINT order_lines_status CHECK ((status = ANY (ARRAY['new'::text, 'open'::text, 'held'::text, 'cancelled'::text, 'rejected'::text, 'completed'::text])))
);
CREATE VIEW public.line_progress AS
 SELECT lines.name AS line,
    order_lines.order_no,
    order_lines.line_no,
    lines.status,
    lines.reason,
    lines.saw,
    lines.customer,
    lines.material,
    round(((lines.length)::numeric / 10.0), 1) AS length,
    round(((lines.width)::numeric / 10.0), 1) AS width,
    lines.quantity,
    lines.cut,
    lines.damaged,
    lines.station,
    lines.priority,
    lines.due,
    forecasts.finish AS expected_finish,
    forecasts.late_hours,
    lines.arrived_at,
    lines.completed_at
   FROM ((public.lines
     LEFT JOIN public.order_lines ON ((order_lines.id = lines.order_id)))
     LEFT JOIN public.forecasts ON (((forecasts.saw = lines.saw) AND (forecasts.line = lines.name) AND (lines.status = 'open'::text))));
CREATE SEQUENCE public.order_lines_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.order_lines_id_seq OWNED BY public.order_lines.id;
CREATE TABLE public.plan_spans (
    line text NOT NULL,
    first_plan_id bigint NOT NULL,
    last_plan_id bigint,
    saw text NOT NULL
);
CREATE TABLE public.plans (
    id bigint NOT NULL,
    saw text NOT NULL,
    previous_id bigint,
    created_at timestamp with time zone NOT NULL,
    cause text NOT NULL,
    events integer NOT NULL,
    latency_seconds double precision,
    planning_seconds double precision NOT NULL,
    method text NOT NULL,
    seed integer NOT NULL,
    version text NOT NULL,
    settings_id bigint NOT NULL,
    start timestamp with time zone NOT NULL,
    lines integer NOT NULL,
    sheets bigint NOT NULL,
    cost double precision NOT NULL,
    cost_bound double precision,
    waste_percent double precision NOT NULL,
    runs integer NOT NULL,
    max_open_stacks integer NOT NULL,
    late_lines integer NOT NULL,
    late_hours bigint NOT NULL,
    body bytea NOT NULL,
    inputs bytea NOT NULL
);
CREATE SEQUENCE public.plans_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.plans_id_seq OWNED BY public.plans.id;
CREATE TABLE public.sessions (
    hash text NOT NULL,
    token_id bigint NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.settings_versions (
    id bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    actor text NOT NULL,
    source text NOT NULL,
    document json NOT NULL
);
CREATE SEQUENCE public.settings_versions_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.settings_versions_id_seq OWNED BY public.settings_versions.id;
CREATE TABLE public.tasks (
    saw text NOT NULL,
    kind text NOT NULL,
    wanted boolean NOT NULL,
    round bigint NOT NULL,
    worker text,
    lease_until timestamp with time zone,
    failures integer NOT NULL,
    error text,
    retry_at timestamp with time zone
);
CREATE TABLE public.tokens (
    id bigint NOT NULL,
    name text NOT NULL,
    hash text NOT NULL,
    role text NOT NULL,
    saw text,
    created_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone
);
CREATE SEQUENCE public.tokens_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.tokens_id_seq OWNED BY public.tokens.id;
ALTER TABLE ONLY public.causes ALTER COLUMN id SET DEFAULT nextval('public.causes_id_seq'::regclass);
ALTER TABLE ONLY public.events ALTER COLUMN id SET DEFAULT nextval('public.events_id_seq'::regclass);
ALTER TABLE ONLY public.jobs ALTER COLUMN id SET DEFAULT nextval('public.jobs_id_seq'::regclass);
ALTER TABLE ONLY public.order_lines ALTER COLUMN id SET DEFAULT nextval('public.order_lines_id_seq'::regclass);
ALTER TABLE ONLY public.plans ALTER COLUMN id SET DEFAULT nextval('public.plans_id_seq'::regclass);
ALTER TABLE ONLY public.settings_versions ALTER COLUMN id SET DEFAULT nextval('public.settings_versions_id_seq'::regclass);
ALTER TABLE ONLY public.tokens ALTER COLUMN id SET DEFAULT nextval('public.tokens_id_seq'::regclass);
COPY public.acting (actor) FROM stdin;
\.
COPY public.alembic_version (version_num) FROM stdin;
0001
\.
COPY public.causes (id, event_id, saw, plan_id) FROM stdin;
1	2	holzma	1
2	3	holzma	1
3	7	holzma	2
\.
COPY public.events (id, at, kind, actor, saw, line, job_id, detail, handled_at) FROM stdin;
1	2027-01-04 06:00:00+00	settings_changed	admin	\N	\N	\N	{"settings": 1, "changed": []}	2027-01-04 06:00:00+00
5	2027-01-04 06:00:00+00	line_rejected	sawplan	holzma	SO-2/1	\N	{"reason": "2300 x 2250 does not fit HB-3.2, whose board is 4840 x 2136 after trims."}	2027-01-04 06:00:00+00
2	2026-12-21 06:34:24.180928+00	line_added	planner	\N	SO-1/1	\N	{"new" : {"material" : "HB-3.2", "length" : "1200", "width" : "700", "quantity" : "3000", "due" : "2027-01-05 06:00:00+00:00", "priority" : "1", "grain" : "none", "customer" : "Móveis Sul"}}	2027-01-04 06:00:00+00
3	2026-12-21 06:34:24.18123+00	line_added	planner	\N	SO-1/2	\N	{"new" : {"material" : "HB-3.2", "length" : "864", "width" : "762", "quantity" : "300", "due" : null, "priority" : "1", "grain" : "none", "customer" : ""}}	2027-01-04 06:00:00+00
4	2026-12-21 06:34:24.181406+00	line_added	planner	\N	SO-2/1	\N	{"new" : {"material" : "HB-3.2", "length" : "2300", "width" : "2250", "quantity" : "5", "due" : null, "priority" : "1", "grain" : "none", "customer" : ""}}	2027-01-04 06:00:00+00
6	2027-01-04 06:00:00+00	job_started	saw	holzma	\N	1	{}	2027-01-04 06:00:00+00
7	2027-01-04 06:03:28+00	job_done	saw	holzma	\N	1	{"sheets": 20, "planned": 80, "damaged": {}, "reason": null}	2027-01-04 06:03:28+00
8	2027-01-04 06:03:28+00	job_recalled	sawplan	holzma	\N	5	{"reason": "it no longer fits the stations"}	2027-01-04 06:03:28+00
\.
COPY public.forecasts (saw, line, finish, late_hours) FROM stdin;
holzma	SO-1/1	2027-01-04 06:15:36+00	0
holzma	SO-1/2	2027-01-04 06:17:12+00	0
\.
COPY public.job_lines (job_id, line, station, part_square_metres, planned, cut, damaged) FROM stdin;
2	SO-1/1	1	0.84	960	0	0
3	SO-1/1	1	0.84	960	0	0
4	SO-1/1	1	0.84	120	0	0
5	SO-1/2	1	0.658368	300	0	0
1	SO-1/1	1	0.84	960	240	0
6	SO-1/1	1	0.84	720	0	0
7	SO-1/2	1	0.658368	300	0	0
\.
COPY public.jobs (id, saw, sequence, plan_id, state, material, board_length, board_width, sheets, seconds, starts_at, ends_at, lines, released_at, started_at, overdue_at, finished_at, sheets_cut, claim, note, run) FROM stdin;
2	holzma	2	1	released	HB-3.2	48800	21700	80	208	2027-01-04 06:03:28+00	2027-01-04 06:06:56+00	SO-1/1	2027-01-04 06:00:00+00	\N	\N	\N	\N	\N	\N	{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 80, "start": "2027-01-04T06:03:28+00:00", "end": "2027-01-04T06:06:56+00:00", "heads": [], "strips": [{"width": 700, "count": 3, "parts": [{"line": "SO-1/1", "length": 1200, "width": 700, "count": 4}]}], "stations": {"SO-1/1": 1}}
3	holzma	3	1	released	HB-3.2	48800	21700	80	208	2027-01-04 06:06:56+00	2027-01-04 06:10:24+00	SO-1/1	2027-01-04 06:00:00+00	\N	\N	\N	\N	\N	\N	{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 80, "start": "2027-01-04T06:06:56+00:00", "end": "2027-01-04T06:10:24+00:00", "heads": [], "strips": [{"width": 700, "count": 3, "parts": [{"line": "SO-1/1", "length": 1200, "width": 700, "count": 4}]}], "stations": {"SO-1/1": 1}}
4	holzma	4	1	released	HB-3.2	48800	21700	10	104	2027-01-04 06:10:24+00	2027-01-04 06:12:08+00	SO-1/1	2027-01-04 06:00:00+00	\N	\N	\N	\N	\N	\N	{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 10, "start": "2027-01-04T06:10:24+00:00", "end": "2027-01-04T06:12:08+00:00", "heads": [], "strips": [{"width": 700, "count": 3, "parts": [{"line": "SO-1/1", "length": 1200, "width": 700, "count": 4}]}], "stations": {"SO-1/1": 1}}
1	holzma	1	1	done	HB-3.2	48800	21700	80	208	2027-01-04 06:00:00+00	2027-01-04 06:03:28+00	SO-1/1	2027-01-04 06:00:00+00	2027-01-04 06:00:00+00	\N	2027-01-04 06:03:28+00	20	\N	\N	{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 80, "start": "2027-01-04T06:00:00+00:00", "end": "2027-01-04T06:03:28+00:00", "heads": [], "strips": [{"width": 700, "count": 3, "parts": [{"line": "SO-1/1", "length": 1200, "width": 700, "count": 4}]}], "stations": {"SO-1/1": 1}}
5	holzma	5	1	recalled	HB-3.2	48800	21700	25	96	2027-01-04 06:12:08+00	2027-01-04 06:13:44+00	SO-1/2	2027-01-04 06:00:00+00	\N	\N	2027-01-04 06:03:28+00	\N	\N	it no longer fits the stations	{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 25, "start": "2027-01-04T06:12:08+00:00", "end": "2027-01-04T06:13:44+00:00", "heads": [], "strips": [{"width": 864, "count": 2, "parts": [{"line": "SO-1/2", "length": 762, "width": 864, "count": 6}]}], "stations": {"SO-1/2": 1}}
6	holzma	6	2	released	HB-3.2	48800	21700	60	208	2027-01-04 06:12:08+00	2027-01-04 06:15:36+00	SO-1/1	2027-01-04 06:03:28+00	\N	\N	\N	\N	\N	\N	{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 60, "start": "2027-01-04T06:12:08+00:00", "end": "2027-01-04T06:15:36+00:00", "heads": [], "strips": [{"width": 700, "count": 3, "parts": [{"line": "SO-1/1", "length": 1200, "width": 700, "count": 4}]}], "stations": {"SO-1/1": 1}}
7	holzma	7	2	released	HB-3.2	48800	21700	25	96	2027-01-04 06:15:36+00	2027-01-04 06:17:12+00	SO-1/2	2027-01-04 06:03:28+00	\N	\N	\N	\N	\N	\N	{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 25, "start": "2027-01-04T06:15:36+00:00", "end": "2027-01-04T06:17:12+00:00", "heads": [], "strips": [{"width": 864, "count": 2, "parts": [{"line": "SO-1/2", "length": 762, "width": 864, "count": 6}]}], "stations": {"SO-1/2": 1}}
\.
COPY public.leadership (id, daemon, until) FROM stdin;
\.
COPY public.lines (name, order_id, status, reason, saw, material, length, width, quantity, due, priority, grain, customer, cut, damaged, station, arrived_at, completed_at, mirrored) FROM stdin;
SO-1/2	2	open	\N	holzma	HB-3.2	8640	7620	300	\N	1	none		0	0	\N	2027-01-04 06:00:00+00	\N	t
SO-2/1	3	rejected	2300 x 2250 does not fit HB-3.2, whose board is 4840 x 2136 after trims.	holzma	HB-3.2	23000	22500	5	\N	1	none		0	0	\N	2027-01-04 06:00:00+00	\N	t
SO-1/1	1	open	\N	holzma	HB-3.2	12000	7000	3000	2027-01-05 06:00:00+00	1	none	Móveis Sul	240	0	1	2027-01-04 06:00:00+00	\N	t
\.
COPY public.order_lines (id, order_no, line_no, material, length, width, quantity, due, priority, grain, customer, status, reason) FROM stdin;
1	SO-1	1	HB-3.2	1200	700	3000	2027-01-05 06:00:00+00:00	1	none	Móveis Sul	open	\N
2	SO-1	2	HB-3.2	864	762	300	\N	1	none		open	\N
3	SO-2	1	HB-3.2	2300	2250	5	\N	1	none		rejected	2300 x 2250 does not fit HB-3.2, whose board is 4840 x 2136 after trims.
\.
COPY public.plan_spans (line, first_plan_id, last_plan_id, saw) FROM stdin;
SO-1/2	1	\N	holzma
SO-1/1	1	\N	holzma
\.
COPY public.planned_runs (saw, "position", material, board_length, board_width, sheets, starts_at, ends_at, lines) FROM stdin;
\.
COPY public.plans (id, saw, previous_id, created_at, cause, events, latency_seconds, planning_seconds, method, seed, version, settings_id, start, lines, sheets, cost, cost_bound, waste_percent, runs, max_open_stacks, late_lines, late_hours, body, inputs) FROM stdin;
1	holzma	\N	2027-01-04 06:00:00+00	line_added	2	1207535.819072	0.017019231999711337	greedy	0	0.1.0	1	2027-01-04 06:00:00+00	2	275	2912.14	\N	6.68	2	1	0	0	\\x789cad92cd6e83301084dfc5d7426a1b02d4c79e7aeba1bd4551e4c236d0828d8c519a22debd6bf24b13d41c2a21a4b57777663eb923efda54d212c13cd2c80d1124d7e5772589472ab0b9cef0646d00b22d9e34561a6c259cf2d8a7cca7e12b8d04a5f8dd0d7fd7d35695345b223ad2e400b62182c7738fa4bac151fec0f88c851ed9c8c6c2aa069382c2f36816251e31ad72ed282dbf56ba06b542c5f4b319dc951207ca420196745fe6ba35aeec0fb38b0e672d984296e8f3e9d10f661c4dbd69693267a904b5b639116192e08e4d91b982b3d86d38da9dd3dba282ca2e3a1817343976e42033e76ae9169aa2de39dccbc6943a2cadcb1f78a446c1ddbd0b898b5f9e7d76cf70cbc134e3f464fa7c3aec97fd20216da11d86ee302c58df7bffc2640ac938f055248108c3db902451780cc5a790f0332471c4bd6bc3d104113e10c19bfd43ba425b9b0c0c608c803ac47529953a95ef852a9afc0f0abfdee6a5fd738db1c4b4c288e25801f318f880d4ba258b65ff03d3af1896	\\x789c8d53c18e9b3010fd956ace24320412c4b1bdf452f5b0db4be92af28213ac809d1abc6936cabff78d59b2446ad54a3190e737efcd8cc717eae5898a0b19d9292aa8b1ed6b2729a283723b2ad622a25699fdd06c07a7bb9e8a321122c27a8ae8a4eb191e6f448405dc29c6a8602675f2d7b651b2de567e002d9b21211e34f098a8cdb693788c7e54c422e03dc48e13b764300a11307ab6d2d5377e99e66b6c66593edb9ce29278c5814870cc70cc6627db5e45e44d6b65adcd1e0d38cab655d8636339686b404b59cd1e90b5de37033263ad11ea55654d0d4e2e96c0425d372c0ed858c03b7129aedc8441390d7beefde78f8b6499f157656b3e853720a2a1d1d5c1a81eb4247bab899b7da1a9ea34cf3999a997636a47a72be818dfb6d727b8416fb54cee0d18b8335825ff65b0f98b41baccef0d18b83348f33f1a6499f85705706835444683d6777c2a2559572b070fe3bbe7f0317595a6a9a54937a29f5e9a410f677cd65e51b0b06e04f60e838777e5fbc1766f52a88347c59ed8aba487af8b1838afa97b7198dc0d3f56a18644249b858817227b14eb4208fcbe83860cad61cb2f3fbc10bbd58bd2fd87078f34318c37e564a69caf5308af93201c7117662a1cc64dc7803a4ce3bb6b3a77e5edeac02d03b592e8472d1d3770d09d7a65a582be3d7e6262a3777c1b4a948bfbaf6b790eff10675f9473de6c8fca55caf0e8f3449fc23d08f7e542deed95a9ceb7696fe1ba6dac773cb361d6c3598644aebf01ae2b577d
2	holzma	1	2027-01-04 06:03:28+00	job_done	1	0	0.004971490000116319	greedy	0	0.1.0	1	2027-01-04 06:12:08+00	2	85	900.12	\N	10.87	2	1	0	0	\\x789cad924153c2301085ff4baeb6b849a1ad397af2e6416f0cc344bad06a9b74d2741099fe77374011848e1c3c6e76dfbeb7df64cb96c656ca31c903d6a835932c37e557a558c02a74b9c9e8656511b30dbd344e591a65024412020f61fc0ab1e442427a072001fc4c5b55ca6e98dcb22647740d93e924600bd390f20160c445c0d6aa7138afd12e507b6f18a549c06cab699ada95fa9c9b1af59c0c171fcd2e5ca94851161aa98443999bd6fab2ebb5d32d691dda429514f3e9318c468232bd1965339fa844bd723993e334a51deb22f385e089dfd0a78de1b643516797131319c5c7891c55e643cdfc425bd4fb8007d704c05369fdfd51c06a32dcf7fd8db4f8e539e4f79cb6f499b9809fcca7ea7137eb7616ca15c653d8f662c9bb2ef80724623288e4ece0ab48124a7e1b92341e1f8f124348c409922416c135713c4044ec8850e7f08faed03636438b74462208475d2aad8fd5b2d04593ffc1e0d7c7bc0c7f7488e0d461570d399c313c77a06b2cbee3c2f925d359f70d5c9117f5	\\x789c8d54c18eda3010fd956ace813a268128c7f6d24bd5c36e2f4b57c89b186291d8d48997ee22febd6f9c0d0b52ab56c2c13ccfbc373379e644bd3a527922ab3a4d2535ae7ded1425b4d77e4be55224d46abb1b9acde04dd753b9964224588f091d4d7d85a72b916001f79a312a39923af56bd368556faa30202cbf42623ec210c781c66e3a85c7a847652a22de83ec30c5ae194c6206849e9cf2f5257e9d154b1ce679717538e5c974c1892870ac70ac66abda5e27146ceb546dec0e0338a8b6d53863613518671196319bdba36ab36b0654c65c23d4ebcad91a318598038b7d5db034626303ef817371e6210cda1bc8f3ecbf7c9ac979cebbcad5fc16de808486c6547bab7b84c9fcad271ef689a6aeb3a2e062a6598ea51dbca9c06343db9e1fa106bec55cde0a307023b090ff25b0fa8b40362f6e0518b811c88a3f0ae4b9f8570750680d4846813674fc56d6e47cad3d346ce89ee2669a2a4daea58937a19f41d9c10c2fd8d6415394707e04761ec6c37715fac1756f54e883ade28eacb5a6bb6fb31438af697a6974ee8a1f8bd88314723513e94ce4f762590a81cf03c250a1b32cf9f5471062bb78d6a6ff701750a69405fc78219757e4c53203f75246ee84077145448978e4b9c3a31e867c17ce583895a5281e460b57fb383516f898c29248aa1486532bcff8603afdca9c257dbfffcc298dd9f2d558a377fc19985abdc45fc873cfdafb603707ed2b6df91eb0bd8ff152c4cb73a2e077da562f17ebb7d0df342e783670347e7cb15cd2f9fc1b3ea65a33
\.
COPY public.saws (name, plan_id, revision, planned_revision, free_at, unloading, down_since, down_until, down_reason, prices) FROM stdin;
holzma	2	5	5	2027-01-04 06:17:12+00	\N	\N	\N	\N	{}
\.
COPY public.sessions (hash, token_id, expires_at) FROM stdin;
\.
COPY public.settings_versions (id, at, actor, source, document) FROM stdin;
1	2027-01-04 06:00:00+00	admin	api	{"timezone": "UTC", "shifts": [], "holidays": [], "planning": {"overrun_percent": 1.0, "release_minutes": 15.0, "urgency": 10.0, "slack_hours": 2.0, "improve_seconds": 10.0}, "saws": {"holzma": {"kerf": 6.0, "length_trims": [20.0, 20.0], "width_trims": [17.0, 17.0], "retrim": 20.0, "max_head_cuts": 5, "max_head_width": 2200.0, "min_main_length": 1000.0, "strip_width": [100.0, 2200.0], "board_length": [4860.0, 5580.0], "board_width": [2130.0, 2170.0], "recuts": false, "unloading": "pallets", "stations": 4, "book_height": 130.0, "book_seconds": 80.0, "head_seconds": 10.0, "strip_seconds": 8.0}}, "materials": {"HB-2.5": {"thickness": 2.5, "boards": [{"length": 4880.0, "width": 2130.0}]}, "HB-3.2": {"thickness": 3.2, "boards": [{"length": 4880.0, "width": 2170.0}]}, "HB-4.8": {"thickness": 4.8, "boards": [{"length": 5500.0, "width": 2130.0}]}}, "import": {"decimal_mark": "auto", "date_order": "auto", "unit": "auto", "encoding": "windows-1252", "columns": {}}, "ptx": {"version": "1.14"}, "daemon": {"poll_seconds": 0.05, "lease_seconds": 6.0, "task_seconds": 600.0, "job_minutes": 5.0, "overdue_minutes": 10.0, "drift_minutes": 10.0}}
\.
COPY public.tasks (saw, kind, wanted, round, worker, lease_until, failures, error, retry_at) FROM stdin;
holzma	replan	f	2	\N	\N	0	\N	\N
holzma	improve	t	0	\N	\N	0	\N	\N
\.
COPY public.tokens (id, name, hash, role, saw, created_at, revoked_at) FROM stdin;
\.
SELECT pg_catalog.setval('public.causes_id_seq', 3, true);
SELECT pg_catalog.setval('public.events_id_seq', 8, true);
SELECT pg_catalog.setval('public.jobs_id_seq', 7, true);
SELECT pg_catalog.setval('public.order_lines_id_seq', 3, true);
SELECT pg_catalog.setval('public.plans_id_seq', 2, true);
SELECT pg_catalog.setval('public.settings_versions_id_seq', 1, true);
SELECT pg_catalog.setval('public.tokens_id_seq', 1, false);
ALTER TABLE ONLY public.acting
    ADD CONSTRAINT acting_pkey PRIMARY KEY (actor);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.causes
    ADD CONSTRAINT causes_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.forecasts
    ADD CONSTRAINT forecasts_pkey PRIMARY KEY (saw, line);
ALTER TABLE ONLY public.job_lines
    ADD CONSTRAINT job_lines_pkey PRIMARY KEY (job_id, line);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_sequence UNIQUE (saw, sequence);
ALTER TABLE ONLY public.leadership
    ADD CONSTRAINT leadership_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.lines
    ADD CONSTRAINT lines_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.order_lines
    ADD CONSTRAINT order_lines_name UNIQUE (name);
ALTER TABLE ONLY public.order_lines
    ADD CONSTRAINT order_lines_number UNIQUE (order_no, line_no);
ALTER TABLE ONLY public.order_lines
    ADD CONSTRAINT order_lines_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.plan_spans
    ADD CONSTRAINT plan_spans_pkey PRIMARY KEY (line, first_plan_id);
ALTER TABLE ONLY public.planned_runs
    ADD CONSTRAINT planned_runs_pkey PRIMARY KEY (saw, "position");
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.saws
    ADD CONSTRAINT saws_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY public.settings_versions
    ADD CONSTRAINT settings_versions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT tasks_pkey PRIMARY KEY (saw, kind);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_hash UNIQUE (hash);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (id);
CREATE INDEX causes_by_event ON public.causes USING btree (event_id);
CREATE INDEX causes_by_plan ON public.causes USING btree (plan_id, saw);
CREATE INDEX events_by_job ON public.events USING btree (job_id);
CREATE INDEX events_by_line ON public.events USING btree (line);
CREATE INDEX events_unhandled ON public.events USING btree (id) WHERE (handled_at IS NULL);
CREATE INDEX job_lines_by_line ON public.job_lines USING btree (line);
CREATE INDEX jobs_by_finish ON public.jobs USING btree (finished_at);
CREATE INDEX jobs_by_state ON public.jobs USING btree (state);
CREATE INDEX lines_at_stations ON public.lines USING btree (saw) WHERE (station IS NOT NULL);
CREATE INDEX lines_by_completion ON public.lines USING btree (completed_at);
CREATE INDEX lines_by_status ON public.lines USING btree (status, saw);
CREATE INDEX lines_to_mirror ON public.lines USING btree (mirrored);
CREATE INDEX plan_spans_open ON public.plan_spans USING btree (saw) WHERE (last_plan_id IS NULL);
CREATE INDEX plans_by_saw ON public.plans USING btree (saw, id);
CREATE INDEX plans_by_time ON public.plans USING btree (saw, created_at);
CREATE UNIQUE INDEX tokens_live_name ON public.tokens USING btree (name) WHERE (revoked_at IS NULL);
CREATE TRIGGER causes_delete BEFORE DELETE OR TRUNCATE ON public.causes FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change();
CREATE TRIGGER causes_update BEFORE UPDATE ON public.causes FOR EACH ROW WHEN (((old.plan_id IS NOT NULL) OR ((old.id)::text IS DISTINCT FROM (new.id)::text) OR ((old.event_id)::text IS DISTINCT FROM (new.event_id)::text) OR (old.saw IS DISTINCT FROM new.saw))) EXECUTE FUNCTION public.refuse_change();
CREATE TRIGGER events_delete BEFORE DELETE OR TRUNCATE ON public.events FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change();
CREATE TRIGGER events_update BEFORE UPDATE ON public.events FOR EACH ROW WHEN (((old.handled_at IS NOT NULL) OR ((old.id)::text IS DISTINCT FROM (new.id)::text) OR ((old.at)::text IS DISTINCT FROM (new.at)::text) OR (old.kind IS DISTINCT FROM new.kind) OR (old.actor IS DISTINCT FROM new.actor) OR (old.saw IS DISTINCT FROM new.saw) OR (old.line IS DISTINCT FROM new.line) OR ((old.job_id)::text IS DISTINCT FROM (new.job_id)::text) OR ((old.detail)::text IS DISTINCT FROM (new.detail)::text))) EXECUTE FUNCTION public.refuse_change();
CREATE TRIGGER order_lines_delete AFTER DELETE ON public.order_lines FOR EACH ROW EXECUTE FUNCTION public.order_lines_delete();
CREATE TRIGGER order_lines_insert AFTER INSERT ON public.order_lines FOR EACH ROW EXECUTE FUNCTION public.order_lines_insert();
CREATE TRIGGER order_lines_truncate BEFORE TRUNCATE ON public.order_lines FOR EACH STATEMENT EXECUTE FUNCTION public.order_lines_truncate();
CREATE TRIGGER order_lines_update AFTER UPDATE ON public.order_lines FOR EACH ROW EXECUTE FUNCTION public.order_lines_update();
CREATE TRIGGER plans_delete BEFORE DELETE OR TRUNCATE ON public.plans FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change();
CREATE TRIGGER plans_update BEFORE UPDATE ON public.plans FOR EACH ROW WHEN ((1 = 1)) EXECUTE FUNCTION public.refuse_change();
CREATE TRIGGER settings_versions_delete BEFORE DELETE OR TRUNCATE ON public.settings_versions FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change();
CREATE TRIGGER settings_versions_update BEFORE UPDATE ON public.settings_versions FOR EACH ROW WHEN ((1 = 1)) EXECUTE FUNCTION public.refuse_change();
ALTER TABLE ONLY public.causes
    ADD CONSTRAINT causes_event_id_fkey FOREIGN KEY (event_id) REFERENCES public.events(id);
ALTER TABLE ONLY public.causes
    ADD CONSTRAINT causes_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.plans(id);
ALTER TABLE ONLY public.job_lines
    ADD CONSTRAINT job_lines_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.plans(id);
ALTER TABLE ONLY public.plan_spans
    ADD CONSTRAINT plan_spans_first_plan_id_fkey FOREIGN KEY (first_plan_id) REFERENCES public.plans(id);
ALTER TABLE ONLY public.plan_spans
    ADD CONSTRAINT plan_spans_last_plan_id_fkey FOREIGN KEY (last_plan_id) REFERENCES public.plans(id);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_previous_id_fkey FOREIGN KEY (previous_id) REFERENCES public.plans(id);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_settings_id_fkey FOREIGN KEY (settings_id) REFERENCES public.settings_versions(id);
ALTER TABLE ONLY public.saws
    ADD CONSTRAINT saws_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.plans(id);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_token_id_fkey FOREIGN KEY (token_id) REFERENCES public.tokens(id);
