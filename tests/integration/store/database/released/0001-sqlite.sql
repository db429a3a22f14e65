BEGIN TRANSACTION;
CREATE TABLE acting (
	actor TEXT NOT NULL, 
	PRIMARY KEY (actor)
);
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE causes (
	id INTEGER NOT NULL, 
	event_id INTEGER NOT NULL, 
	saw TEXT NOT NULL, 
	plan_id INTEGER, 
	PRIMARY KEY (id), 
	FOREIGN KEY(event_id) REFERENCES events (id), 
	FOREIGN KEY(plan_id) REFERENCES plans (id)
);
INSERT INTO "causes" VALUES(1,2,'holzma',1);
INSERT INTO "causes" VALUES(2,3,'holzma',1);
INSERT INTO "causes" VALUES(3,7,'holzma',2);
CREATE TABLE events (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	at DATETIME NOT NULL, 
	kind TEXT NOT NULL, 
	actor TEXT NOT NULL, 
	saw TEXT, 
	line TEXT, 
	job_id INTEGER, 
	detail JSON NOT NULL, 
	handled_at DATETIME
);
INSERT INTO "events" VALUES(1,'2027-01-04 06:00:00.000000','settings_changed','admin',NULL,NULL,NULL,'{"settings": 1, "changed": []}','2027-01-04 06:00:00.000000');
INSERT INTO "events" VALUES(2,'2026-12-21 06:34:21.465000','line_added','planner',NULL,'SO-1/1',NULL,'{"new":{"material":"HB-3.2","length":"1200","width":"700","quantity":"3000","due":"2027-01-05 06:00:00+00:00","priority":"1","grain":"none","customer":"Móveis Sul"}}','2027-01-04 06:00:00.000000');
INSERT INTO "events" VALUES(3,'2026-12-21 06:34:21.465000','line_added','planner',NULL,'SO-1/2',NULL,'{"new":{"material":"HB-3.2","length":"864","width":"762","quantity":"300","due":null,"priority":"1","grain":"none","customer":""}}','2027-01-04 06:00:00.000000');
INSERT INTO "events" VALUES(4,'2026-12-21 06:34:21.465000','line_added','planner',NULL,'SO-2/1',NULL,'{"new":{"material":"HB-3.2","length":"2300","width":"2250","quantity":"5","due":null,"priority":"1","grain":"none","customer":""}}','2027-01-04 06:00:00.000000');
INSERT INTO "events" VALUES(5,'2027-01-04 06:00:00.000000','line_rejected','sawplan','holzma','SO-2/1',NULL,'{"reason": "2300 x 2250 does not fit HB-3.2, whose board is 4840 x 2136 after trims."}','2027-01-04 06:00:00.000000');
INSERT INTO "events" VALUES(6,'2027-01-04 06:00:00.000000','job_started','saw','holzma',NULL,1,'{}','2027-01-04 06:00:00.000000');
INSERT INTO "events" VALUES(7,'2027-01-04 06:03:28.000000','job_done','saw','holzma',NULL,1,'{"sheets": 20, "planned": 80, "damaged": {}, "reason": null}','2027-01-04 06:03:28.000000');
INSERT INTO "events" VALUES(8,'2027-01-04 06:03:28.000000','job_recalled','sawplan','holzma',NULL,5,'{"reason": "it no longer fits the stations"}','2027-01-04 06:03:28.000000');
CREATE TABLE forecasts (
	saw TEXT NOT NULL, 
	line TEXT NOT NULL, 
	finish DATETIME, 
	late_hours INTEGER NOT NULL, 
	PRIMARY KEY (saw, line)
);
INSERT INTO "forecasts" VALUES('holzma','SO-1/1','2027-01-04 06:15:36.000000',0);
INSERT INTO "forecasts" VALUES('holzma','SO-1/2','2027-01-04 06:17:12.000000',0);
CREATE TABLE job_lines (
	job_id INTEGER NOT NULL, 
	line TEXT NOT NULL, 
	station INTEGER NOT NULL, 
	part_square_metres DOUBLE NOT NULL, 
	planned INTEGER NOT NULL, 
	cut INTEGER NOT NULL, 
	damaged INTEGER NOT NULL, 
	PRIMARY KEY (job_id, line), 
	FOREIGN KEY(job_id) REFERENCES jobs (id)
);
INSERT INTO "job_lines" VALUES(1,'SO-1/1',1,0.84,960,240,0);
INSERT INTO "job_lines" VALUES(2,'SO-1/1',1,0.84,960,0,0);
INSERT INTO "job_lines" VALUES(3,'SO-1/1',1,0.84,960,0,0);
INSERT INTO "job_lines" VALUES(4,'SO-1/1',1,0.84,120,0,0);
INSERT INTO "job_lines" VALUES(5,'SO-1/2',1,0.658368,300,0,0);
INSERT INTO "job_lines" VALUES(6,'SO-1/1',1,0.84,720,0,0);
INSERT INTO "job_lines" VALUES(7,'SO-1/2',1,0.658368,300,0,0);
CREATE TABLE jobs (
	id INTEGER NOT NULL, 
	saw TEXT NOT NULL, 
	sequence INTEGER NOT NULL, 
	plan_id INTEGER NOT NULL, 
	state TEXT NOT NULL, 
	material TEXT NOT NULL, 
	board_length INTEGER NOT NULL, 
	board_width INTEGER NOT NULL, 
	sheets INTEGER NOT NULL, 
	seconds DOUBLE NOT NULL, 
	starts_at DATETIME NOT NULL, 
	ends_at DATETIME NOT NULL, 
	lines TEXT NOT NULL, 
	released_at DATETIME NOT NULL, 
	started_at DATETIME, 
	overdue_at DATETIME, 
	finished_at DATETIME, 
	sheets_cut INTEGER, 
	claim TEXT, 
	note TEXT, 
	run JSON NOT NULL, 
	PRIMARY KEY (id), 
	CONSTRAINT jobs_state CHECK (state IN ('released', 'started', 'done', 'failed', 'recalled')), 
	FOREIGN KEY(plan_id) REFERENCES plans (id), 
	CONSTRAINT jobs_sequence UNIQUE (saw, sequence)
);
INSERT INTO "jobs" VALUES(1,'holzma',1,1,'done','HB-3.2',48800,21700,80,208.0,'2027-01-04 06:00:00.000000','2027-01-04 06:03:28.000000','SO-1/1','2027-01-04 06:00:00.000000','2027-01-04 06:00:00.000000',NULL,'2027-01-04 06:03:28.000000',20,NULL,NULL,'{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 80, "start": "2027-01-04T06:00:00+00:00", "end": "2027-01-04T06:03:28+00:00", "heads": [], "strips": [{"width": 700, "count": 3, "parts": [{"line": "SO-1/1", "length": 1200, "width": 700, "count": 4}]}], "stations": {"SO-1/1": 1}}');
INSERT INTO "jobs" VALUES(2,'holzma',2,1,'released','HB-3.2',48800,21700,80,208.0,'2027-01-04 06:03:28.000000','2027-01-04 06:06:56.000000','SO-1/1','2027-01-04 06:00:00.000000',NULL,NULL,NULL,NULL,NULL,NULL,'{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 80, "start": "2027-01-04T06:03:28+00:00", "end": "2027-01-04T06:06:56+00:00", "heads": [], "strips": [{"width": 700, "count": 3, "parts": [{"line": "SO-1/1", "length": 1200, "width": 700, "count": 4}]}], "stations": {"SO-1/1": 1}}');
INSERT INTO "jobs" VALUES(3,'holzma',3,1,'released','HB-3.2',48800,21700,80,208.0,'2027-01-04 06:06:56.000000','2027-01-04 06:10:24.000000','SO-1/1','2027-01-04 06:00:00.000000',NULL,NULL,NULL,NULL,NULL,NULL,'{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 80, "start": "2027-01-04T06:06:56+00:00", "end": "2027-01-04T06:10:24+00:00", "heads": [], "strips": [{"width": 700, "count": 3, "parts": [{"line": "SO-1/1", "length": 1200, "width": 700, "count": 4}]}], "stations": {"SO-1/1": 1}}');
INSERT INTO "jobs" VALUES(4,'holzma',4,1,'released','HB-3.2',48800,21700,10,104.0,'2027-01-04 06:10:24.000000','2027-01-04 06:12:08.000000','SO-1/1','2027-01-04 06:00:00.000000',NULL,NULL,NULL,NULL,NULL,NULL,'{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 10, "start": "2027-01-04T06:10:24+00:00", "end": "2027-01-04T06:12:08+00:00", "heads": [], "strips": [{"width": 700, "count": 3, "parts": [{"line": "SO-1/1", "length": 1200, "width": 700, "count": 4}]}], "stations": {"SO-1/1": 1}}');
INSERT INTO "jobs" VALUES(5,'holzma',5,1,'recalled','HB-3.2',48800,21700,25,96.0,'2027-01-04 06:12:08.000000','2027-01-04 06:13:44.000000','SO-1/2','2027-01-04 06:00:00.000000',NULL,NULL,'2027-01-04 06:03:28.000000',NULL,NULL,'it no longer fits the stations','{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 25, "start": "2027-01-04T06:12:08+00:00", "end": "2027-01-04T06:13:44+00:00", "heads": [], "strips": [{"width": 864, "count": 2, "parts": [{"line": "SO-1/2", "length": 762, "width": 864, "count": 6}]}], "stations": {"SO-1/2": 1}}');
INSERT INTO "jobs" VALUES(6,'holzma',6,2,'released','HB-3.2',48800,21700,60,208.0,'2027-01-04 06:12:08.000000','2027-01-04 06:15:36.000000','SO-1/1','2027-01-04 06:03:28.000000',NULL,NULL,NULL,NULL,NULL,NULL,'{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 60, "start": "2027-01-04T06:12:08+00:00", "end": "2027-01-04T06:15:36+00:00", "heads": [], "strips": [{"width": 700, "count": 3, "parts": [{"line": "SO-1/1", "length": 1200, "width": 700, "count": 4}]}], "stations": {"SO-1/1": 1}}');
INSERT INTO "jobs" VALUES(7,'holzma',7,2,'released','HB-3.2',48800,21700,25,96.0,'2027-01-04 06:15:36.000000','2027-01-04 06:17:12.000000','SO-1/2','2027-01-04 06:03:28.000000',NULL,NULL,NULL,NULL,NULL,NULL,'{"material": "HB-3.2", "board": {"length": 4880, "width": 2170}, "sheets": 25, "start": "2027-01-04T06:15:36+00:00", "end": "2027-01-04T06:17:12+00:00", "heads": [], "strips": [{"width": 864, "count": 2, "parts": [{"line": "SO-1/2", "length": 762, "width": 864, "count": 6}]}], "stations": {"SO-1/2": 1}}');
CREATE TABLE leadership (
	id INTEGER NOT NULL, 
	daemon TEXT NOT NULL, 
	until DATETIME NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE lines (
	name TEXT NOT NULL, 
	order_id INTEGER, 
	status TEXT NOT NULL, 
	reason TEXT, 
	saw TEXT, 
	material TEXT, 
	length INTEGER, 
	width INTEGER, 
	quantity INTEGER, 
	due DATETIME, 
	priority INTEGER NOT NULL, 
	grain TEXT NOT NULL, 
	customer TEXT NOT NULL, 
	cut INTEGER NOT NULL, 
	damaged INTEGER NOT NULL, 
	station INTEGER, 
	arrived_at DATETIME NOT NULL, 
	completed_at DATETIME, 
	mirrored BOOLEAN NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "lines" VALUES('SO-1/1',1,'open',NULL,'holzma','HB-3.2',12000,7000,3000,'2027-01-05 06:00:00.000000',1,'none','Móveis Sul',240,0,1,'2027-01-04 06:00:00.000000',NULL,1);
INSERT INTO "lines" VALUES('SO-1/2',2,'open',NULL,'holzma','HB-3.2',8640,7620,300,NULL,1,'none','',0,0,NULL,'2027-01-04 06:00:00.000000',NULL,1);
INSERT INTO "lines" VALUES('SO-2/1',3,'rejected','2300 x 2250 does not fit HB-3.2, whose board is 4840 x 2136 after trims.','holzma','HB-3.2',23000,22500,5,NULL,1,'none','',0,0,NULL,'2027-01-04 06:00:00.000000',NULL,1);
CREATE TABLE order_lines (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	order_no TEXT NOT NULL, 
	line_no TEXT NOT NULL, 
	material TEXT, 
	length NUMERIC, 
	width NUMERIC, 
	quantity NUMERIC, 
	due TEXT, 
	priority NUMERIC DEFAULT '1', 
	grain TEXT DEFAULT 'none', 
	customer TEXT, 
	status TEXT DEFAULT 'new' NOT NULL, 
	reason TEXT, 
	name TEXT GENERATED ALWAYS AS (trim(order_no) || '/' || trim(line_no)) STORED, 
	CONSTRAINT order_lines_status CHECK (status IN ('new', 'open', 'held', 'cancelled', 'rejected', 'completed')), 
	CONSTRAINT order_lines_name UNIQUE (name), 
	CONSTRAINT order_lines_number UNIQUE (order_no, line_no)
);
INSERT INTO "order_lines" VALUES(1,'SO-1','1','HB-3.2',1200,700,3000,'2027-01-05 06:00:00+00:00',1,'none','Móveis Sul','open',NULL);
INSERT INTO "order_lines" VALUES(2,'SO-1','2','HB-3.2',864,762,300,NULL,1,'none','','open',NULL);
INSERT INTO "order_lines" VALUES(3,'SO-2','1','HB-3.2',2300,2250,5,NULL,1,'none','','rejected','2300 x 2250 does not fit HB-3.2, whose board is 4840 x 2136 after trims.');
CREATE TABLE plan_spans (
	line TEXT NOT NULL, 
	first_plan_id INTEGER NOT NULL, 
	last_plan_id INTEGER, 
	saw TEXT NOT NULL, 
	PRIMARY KEY (line, first_plan_id), 
	FOREIGN KEY(first_plan_id) REFERENCES plans (id), 
	FOREIGN KEY(last_plan_id) REFERENCES plans (id)
);
INSERT INTO "plan_spans" VALUES('SO-1/2',1,NULL,'holzma');
INSERT INTO "plan_spans" VALUES('SO-1/1',1,NULL,'holzma');
CREATE TABLE planned_runs (
	saw TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	material TEXT NOT NULL, 
	board_length INTEGER NOT NULL, 
	board_width INTEGER NOT NULL, 
	sheets INTEGER NOT NULL, 
	starts_at DATETIME NOT NULL, 
	ends_at DATETIME NOT NULL, 
	lines TEXT NOT NULL, 
	PRIMARY KEY (saw, position)
);
CREATE TABLE plans (
	id INTEGER NOT NULL, 
	saw TEXT NOT NULL, 
	previous_id INTEGER, 
	created_at DATETIME NOT NULL, 
	cause TEXT NOT NULL, 
	events INTEGER NOT NULL, 
	latency_seconds DOUBLE, 
	planning_seconds DOUBLE NOT NULL, 
	method TEXT NOT NULL, 
	seed INTEGER NOT NULL, 
	version TEXT NOT NULL, 
	settings_id INTEGER NOT NULL, 
	start DATETIME NOT NULL, 
	lines INTEGER NOT NULL, 
	sheets INTEGER NOT NULL, 
	cost DOUBLE NOT NULL, 
	cost_bound DOUBLE, 
	waste_percent DOUBLE NOT NULL, 
	runs INTEGER NOT NULL, 
	max_open_stacks INTEGER NOT NULL, 
	late_lines INTEGER NOT NULL, 
	late_hours INTEGER NOT NULL, 
	body BLOB NOT NULL, 
	inputs BLOB NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(previous_id) REFERENCES plans (id), 
	FOREIGN KEY(settings_id) REFERENCES settings_versions (id)
);
INSERT INTO "plans" VALUES(1,'holzma',NULL,'2027-01-04 06:00:00.000000','line_added',2,1207538.535,3.67145027999868034385e-01,'greedy',0,'0.1.0',1,'2027-01-04 06:00:00.000000',2,275,2912.14,NULL,6.68,2,1,0,0,X'789CAD92CD6E83301084DFC5D7426A1B02D4C79E7AEBA1BD4551E4C236D0828D8C519A22DEBD6BF24B13D41C2A21A4B57777663EB923EFDA54D212C13CD2C80D1124D7E5772589472AB0B9CEF0646D00B22D9E34561A6C259CF2D8A7CCA7E12B8D04A5F8DD0D7FD7D35695345B223AD2E400B62182C7738FA4BAC151FEC0F88C851ED9C8C6C2AA069382C2F36816251E31AD72ED282DBF56BA06B542C5F4B319DC951207CA420196745FE6BA35AEEC0FB38B0E672D984296E8F3E9D10F661C4DBD69693267A904B5B639116192E08E4D91B982B3D86D38DA9DD3DBA282CA2E3A1817343976E42033E76AE9169AA2DE39DCCBC6943A2CADCB1F78A446C1DDBD0B898B5F9E7D76CF70CBC134E3F464FA7C3AEC97FD20216DA11D86EE302C58DF7BFFC2640AC938F055248108C3DB902451780CC5A790F0332471C4BD6BC3D104113E10C19BFD43BA425B9B0C0C608C803AC47529953A95EF852A9AFC0F0ABFDEE6A5FD738DB1C4B4C288E25801F318F880D4BA258B65FF03D3AF1896',X'789C8D53C18E9B3010FD956ACE24320412C4B1BDF452F5B0DB4BE92AF28213AC809D1ABC6936CABFF78D59B2446AD54A3190E737EFCD8CC717EAE5898A0B19D9292AA8B1ED6B2729A283723B2AD622A25699FDD06C07A7BB9E8A321122C27A8AE8A4EB191E6F448405DC29C6A8602675F2D7B651B2DE567E002D9B21211E34F098A8CDB693788C7E54C422E03DC48E13B764300A11307AB6D2D5377E99E66B6C66593EDB9CE29278C5814870CC70CC6627DB5E45E44D6B65ADCD1E0D38CAB655D8636339686B404B59CD1E90B5DE37033263AD11EA55654D0D4E2E96C0425D372C0ED858C03B7129AEDC8441390D7BEEFDE78F8B6499F157656B3E853720A2A1D1D5C1A81EB4247BAB899B7DA1A9EA34CF3999A997636A47A72BE818DFB6D727B8416FB54CEE0D18B8335825FF65B0F98B41BACCEF0D18B83348F33F1A6499F85705706835444683D6777C2A2559572B070FE3BBE7F0317595A6A9A54937A29F5E9A410F677CD65E51B0B06E04F60E838777E5FBC1766F52A88347C59ED8ABA487AF8B1838AFA97B7198DC0D3F56A18644249B858817227B14EB4208FCBE83860CAD61CB2F3FBC10BBD58BD2FD87078F34318C37E564A69CAF5308AF93201C7117662A1CC64DC7803A4CE3BB6B3A77E5EDEAC02D03B592E8472D1D3770D09D7A65A582BE3D7E6262A3777C1B4A948BFBAF6B790EFF10675F9473DE6C8FCA55CAF0E8F3449FC23D08F7E542DEED95A9CEB7696FE1BA6DAC773CB361D6C3598644AEBF01AE2B577D');
INSERT INTO "plans" VALUES(2,'holzma',1,'2027-01-04 06:03:28.000000','job_done',1,0.0,5.06116299993664142675e-03,'greedy',0,'0.1.0',1,'2027-01-04 06:12:08.000000',2,85,900.12,NULL,10.87,2,1,0,0,X'789CAD924153C2301085FF4BAEB6B849A1AD397AF2E6416F0CC344BAD06A9B74D2741099FE77374011848E1C3C6E76DFBEB7DF64CB96C656CA31C903D6A835932C37E557A558C02A74B9C9E8656511B30DBD344E591A65024412020F61FC0AB1E442427A072001FC4C5B55CA6E98DCB22647740D93E924600BD390F20160C445C0D6AA7138AFD12E507B6F18A549C06CAB699ADA95FA9C9B1AF59C0C171FCD2E5CA94851161AA98443999BD6FAB2EBB5D32D691DDA429514F3E9318C468232BD1965339FA844BD723993E334A51DEB22F385E089DFD0A78DE1B643516797131319C5C7891C55E643CDFC425BD4FB8007D704C05369FDFD51C06A32DCF7FD8DB4F8E539E4F79CB6F499B9809FCCA7EA7137EB7616CA15C653D8F662C9BB2EF80724623288E4ECE0AB48124A7E1B92341E1F8F124348C409922416C135713C4044EC8850E7F08FAED03636438B74462208475D2AAD8FD5B2D04593FFC1E0D7C7BC0C7F7488E0D461570D399C313C77A06B2CBEE3C2F925D359F70D5C9117F5',X'789C8D54C18EDA3010FD956ACE813A268128C7F6D24BD5C36E2F4B57C89B186291D8D48997EE22FEBD6F9C0D0B52AB56C2C13CCFBC373379E644BD3A527922AB3A4D2535AE7DED1425B4D77E4BE55224D46ABB1B9ACDE04DD753B9964224588F091D4D7D85A72B916001F79A312A39923AF56BD368556FAA30202CBF42623EC210C781C66E3A85C7A847652A22DE83EC30C5AE194C6206849E9CF2F5257E9D154B1CE679717538E5C974C1892870AC70AC66ABDA5E27146CEB546DEC0E0338A8B6D53863613518671196319BDBA36AB36B0654C65C23D4EBCAD91A318598038B7D5DB034626303EF817371E6210CDA1BC8F3ECBF7C9AC979CEBBCAD5FC16DE808486C6547BAB7B84C9FCAD271EF689A6AEB3A2E062A6598EA51DBCA9C06343DB9E1FA106BEC55CDE0A307023B090FF25B0FA8B40362F6E0518B811C88A3F0AE4B9F8570750680D4846813674FC56D6E47CAD3D346CE89EE2669A2A4DAEA58937A19F41D9C10C2FD8D6415394707E04761EC6C37715FAC1756F54E883ADE28EACB5A6BB6FB31438AF697A6974EE8A1F8BD88314723513E94CE4F762590A81CF03C250A1B32CF9F5471062BB78D6A6FF701750A69405FC78219757E4C53203F75246EE84077145448978E4B9C3A31E867C17CE583895A5281E460B57FB383516F898C29248AA1486532BCFF8603AFDCA9C257DBFFFCC298DD9F2D558A377FC19985ABDC45FC873CFDAFB603707ED2B6DF91EB0BD8FF152C4CB73A2E077DA562F17EBB7D0DF342E783670347E7CB15CD2F9FC1B3EA65A33');
CREATE TABLE saws (
	name TEXT NOT NULL, 
	plan_id INTEGER, 
	revision INTEGER NOT NULL, 
	planned_revision INTEGER NOT NULL, 
	free_at DATETIME, 
	unloading TEXT, 
	down_since DATETIME, 
	down_until DATETIME, 
	down_reason TEXT, 
	prices JSON NOT NULL, 
	PRIMARY KEY (name), 
	FOREIGN KEY(plan_id) REFERENCES plans (id)
);
INSERT INTO "saws" VALUES('holzma',2,5,5,'2027-01-04 06:17:12.000000',NULL,NULL,NULL,NULL,'{}');
CREATE TABLE sessions (
	hash TEXT NOT NULL, 
	token_id INTEGER NOT NULL, 
	expires_at DATETIME NOT NULL, 
	PRIMARY KEY (hash), 
	FOREIGN KEY(token_id) REFERENCES tokens (id)
);
CREATE TABLE settings_versions (
	id INTEGER NOT NULL, 
	at DATETIME NOT NULL, 
	actor TEXT NOT NULL, 
	source TEXT NOT NULL, 
	document JSON NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "settings_versions" VALUES(1,'2027-01-04 06:00:00.000000','admin','api','{"timezone": "UTC", "shifts": [], "holidays": [], "planning": {"overrun_percent": 1.0, "release_minutes": 15.0, "urgency": 10.0, "slack_hours": 2.0, "improve_seconds": 10.0}, "saws": {"holzma": {"kerf": 6.0, "length_trims": [20.0, 20.0], "width_trims": [17.0, 17.0], "retrim": 20.0, "max_head_cuts": 5, "max_head_width": 2200.0, "min_main_length": 1000.0, "strip_width": [100.0, 2200.0], "board_length": [4860.0, 5580.0], "board_width": [2130.0, 2170.0], "recuts": false, "unloading": "pallets", "stations": 4, "book_height": 130.0, "book_seconds": 80.0, "head_seconds": 10.0, "strip_seconds": 8.0}}, "materials": {"HB-2.5": {"thickness": 2.5, "boards": [{"length": 4880.0, "width": 2130.0}]}, "HB-3.2": {"thickness": 3.2, "boards": [{"length": 4880.0, "width": 2170.0}]}, "HB-4.8": {"thickness": 4.8, "boards": [{"length": 5500.0, "width": 2130.0}]}}, "import": {"decimal_mark": "auto", "date_order": "auto", "unit": "auto", "encoding": "windows-1252", "columns": {}}, "ptx": {"version": "1.14"}, "daemon": {"poll_seconds": 0.05, "lease_seconds": 6.0, "task_seconds": 600.0, "job_minutes": 5.0, "overdue_minutes": 10.0, "drift_minutes": 10.0}}');
CREATE TABLE tasks (
	saw TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	wanted BOOLEAN NOT NULL, 
	round INTEGER NOT NULL, 
	worker TEXT, 
	lease_until DATETIME, 
	failures INTEGER NOT NULL, 
	error TEXT, 
	retry_at DATETIME, 
	PRIMARY KEY (saw, kind)
);
INSERT INTO "tasks" VALUES('holzma','replan',0,2,NULL,NULL,0,NULL,NULL);
INSERT INTO "tasks" VALUES('holzma','improve',1,0,NULL,NULL,0,NULL,NULL);
CREATE TABLE tokens (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	hash TEXT NOT NULL, 
	role TEXT NOT NULL, 
	saw TEXT, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, 
	PRIMARY KEY (id), 
	CONSTRAINT tokens_hash UNIQUE (hash)
);
CREATE INDEX events_by_job ON events (job_id);
CREATE INDEX events_by_line ON events (line);
CREATE INDEX events_unhandled ON events (id) WHERE handled_at IS NULL;
CREATE INDEX lines_at_stations ON lines (saw) WHERE station IS NOT NULL;
CREATE INDEX lines_by_completion ON lines (completed_at);
CREATE INDEX lines_by_status ON lines (status, saw);
CREATE INDEX lines_to_mirror ON lines (mirrored);
CREATE UNIQUE INDEX tokens_live_name ON tokens (name) WHERE revoked_at IS NULL;
CREATE INDEX plans_by_saw ON plans (saw, id);
CREATE INDEX plans_by_time ON plans (saw, created_at);
CREATE INDEX causes_by_event ON causes (event_id);
CREATE INDEX causes_by_plan ON causes (plan_id, saw);
CREATE INDEX jobs_by_finish ON jobs (finished_at);
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX plan_spans_open ON plan_spans (saw) WHERE last_plan_id IS NULL;
CREATE INDEX job_lines_by_line ON job_lines (line);
CREATE TRIGGER order_lines_insert AFTER INSERT ON order_lines BEGIN INSERT INTO events (at, kind, actor, line, detail) SELECT strftime('%Y-%m-%d %H:%M:%f000', 'now'), 'line_added', coalesce((SELECT actor FROM acting), 'sql'), NEW.name, json_object('new', json_object('material', CAST(NEW.material AS TEXT), 'length', CAST(NEW.length AS TEXT), 'width', CAST(NEW.width AS TEXT), 'quantity', CAST(NEW.quantity AS TEXT), 'due', CAST(NEW.due AS TEXT), 'priority', CAST(NEW.priority AS TEXT), 'grain', CAST(NEW.grain AS TEXT), 'customer', CAST(NEW.customer AS TEXT))) WHERE 1 = 1; END;
CREATE TRIGGER order_lines_delete AFTER DELETE ON order_lines BEGIN INSERT INTO events (at, kind, actor, line, detail) SELECT strftime('%Y-%m-%d %H:%M:%f000', 'now'), 'line_deleted', coalesce((SELECT actor FROM acting), 'sql'), OLD.name, json_object('old', json_object('material', CAST(OLD.material AS TEXT), 'length', CAST(OLD.length AS TEXT), 'width', CAST(OLD.width AS TEXT), 'quantity', CAST(OLD.quantity AS TEXT), 'due', CAST(OLD.due AS TEXT), 'priority', CAST(OLD.priority AS TEXT), 'grain', CAST(OLD.grain AS TEXT), 'customer', CAST(OLD.customer AS TEXT))) WHERE 1 = 1; END;
CREATE TRIGGER order_lines_update AFTER UPDATE ON order_lines BEGIN INSERT INTO events (at, kind, actor, line, detail) SELECT strftime('%Y-%m-%d %H:%M:%f000', 'now'), 'line_deleted', coalesce((SELECT actor FROM acting), 'sql'), OLD.name, json_object('old', json_object('material', CAST(OLD.material AS TEXT), 'length', CAST(OLD.length AS TEXT), 'width', CAST(OLD.width AS TEXT), 'quantity', CAST(OLD.quantity AS TEXT), 'due', CAST(OLD.due AS TEXT), 'priority', CAST(OLD.priority AS TEXT), 'grain', CAST(OLD.grain AS TEXT), 'customer', CAST(OLD.customer AS TEXT))) WHERE OLD.name <> NEW.name; INSERT INTO events (at, kind, actor, line, detail) SELECT strftime('%Y-%m-%d %H:%M:%f000', 'now'), 'line_added', coalesce((SELECT actor FROM acting), 'sql'), NEW.name, json_object('new', json_object('material', CAST(NEW.material AS TEXT), 'length', CAST(NEW.length AS TEXT), 'width', CAST(NEW.width AS TEXT), 'quantity', CAST(NEW.quantity AS TEXT), 'due', CAST(NEW.due AS TEXT), 'priority', CAST(NEW.priority AS TEXT), 'grain', CAST(NEW.grain AS TEXT), 'customer', CAST(NEW.customer AS TEXT))) WHERE OLD.name <> NEW.name; INSERT INTO events (at, kind, actor, line, detail) SELECT strftime('%Y-%m-%d %H:%M:%f000', 'now'), 'line_changed', coalesce((SELECT actor FROM acting), 'sql'), NEW.name, json_object('old', json_object('material', CAST(OLD.material AS TEXT), 'length', CAST(OLD.length AS TEXT), 'width', CAST(OLD.width AS TEXT), 'quantity', CAST(OLD.quantity AS TEXT), 'due', CAST(OLD.due AS TEXT), 'priority', CAST(OLD.priority AS TEXT), 'grain', CAST(OLD.grain AS TEXT), 'customer', CAST(OLD.customer AS TEXT)), 'new', json_object('material', CAST(NEW.material AS TEXT), 'length', CAST(NEW.length AS TEXT), 'width', CAST(NEW.width AS TEXT), 'quantity', CAST(NEW.quantity AS TEXT), 'due', CAST(NEW.due AS TEXT), 'priority', CAST(NEW.priority AS TEXT), 'grain', CAST(NEW.grain AS TEXT), 'customer', CAST(NEW.customer AS TEXT))) WHERE OLD.name = NEW.name AND (CAST(OLD.material AS TEXT) IS NOT CAST(NEW.material AS TEXT) OR CAST(OLD.length AS TEXT) IS NOT CAST(NEW.length AS TEXT) OR CAST(OLD.width AS TEXT) IS NOT CAST(NEW.width AS TEXT) OR CAST(OLD.quantity AS TEXT) IS NOT CAST(NEW.quantity AS TEXT) OR CAST(OLD.due AS TEXT) IS NOT CAST(NEW.due AS TEXT) OR CAST(OLD.priority AS TEXT) IS NOT CAST(NEW.priority AS TEXT) OR CAST(OLD.grain AS TEXT) IS NOT CAST(NEW.grain AS TEXT) OR CAST(OLD.customer AS TEXT) IS NOT CAST(NEW.customer AS TEXT)); INSERT INTO events (at, kind, actor, line, detail) SELECT strftime('%Y-%m-%d %H:%M:%f000', 'now'), CASE NEW.status WHEN 'held' THEN 'line_held' WHEN 'cancelled' THEN 'line_cancelled' ELSE 'line_resumed' END, coalesce((SELECT actor FROM acting), 'sql'), NEW.name, json_object() WHERE OLD.name = NEW.name AND OLD.status <> NEW.status AND (OLD.status IN ('held', 'cancelled') OR NEW.status IN ('held', 'cancelled') OR NEW.status IS NOT (SELECT status FROM lines WHERE name = NEW.name)); END;
CREATE TRIGGER plans_update BEFORE UPDATE ON plans WHEN 1 = 1 BEGIN SELECT RAISE(ABORT, 'rows of plans are a record, and cannot be changed'); END;
CREATE TRIGGER plans_delete BEFORE DELETE ON plans BEGIN SELECT RAISE(ABORT, 'rows of plans are a record, and cannot be changed'); END;
CREATE TRIGGER plans_replace BEFORE INSERT ON plans WHEN EXISTS (SELECT 1 FROM plans WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'rows of plans are a record, and cannot be changed'); END;
CREATE TRIGGER settings_versions_update BEFORE UPDATE ON settings_versions WHEN 1 = 1 BEGIN SELECT RAISE(ABORT, 'rows of settings_versions are a record, and cannot be changed'); END;
CREATE TRIGGER settings_versions_delete BEFORE DELETE ON settings_versions BEGIN SELECT RAISE(ABORT, 'rows of settings_versions are a record, and cannot be changed'); END;
CREATE TRIGGER settings_versions_replace BEFORE INSERT ON settings_versions WHEN EXISTS (SELECT 1 FROM settings_versions WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'rows of settings_versions are a record, and cannot be changed'); END;
CREATE TRIGGER events_update BEFORE UPDATE ON events WHEN OLD.handled_at IS NOT NULL OR CAST(OLD.id AS TEXT) IS NOT CAST(NEW.id AS TEXT) OR CAST(OLD.at AS TEXT) IS NOT CAST(NEW.at AS TEXT) OR CAST(OLD.kind AS TEXT) IS NOT CAST(NEW.kind AS TEXT) OR CAST(OLD.actor AS TEXT) IS NOT CAST(NEW.actor AS TEXT) OR CAST(OLD.saw AS TEXT) IS NOT CAST(NEW.saw AS TEXT) OR CAST(OLD.line AS TEXT) IS NOT CAST(NEW.line AS TEXT) OR CAST(OLD.job_id AS TEXT) IS NOT CAST(NEW.job_id AS TEXT) OR CAST(OLD.detail AS TEXT) IS NOT CAST(NEW.detail AS TEXT) BEGIN SELECT RAISE(ABORT, 'rows of events are a record, and cannot be changed'); END;
CREATE TRIGGER events_delete BEFORE DELETE ON events BEGIN SELECT RAISE(ABORT, 'rows of events are a record, and cannot be changed'); END;
CREATE TRIGGER events_replace BEFORE INSERT ON events WHEN EXISTS (SELECT 1 FROM events WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'rows of events are a record, and cannot be changed'); END;
CREATE TRIGGER causes_update BEFORE UPDATE ON causes WHEN OLD.plan_id IS NOT NULL OR CAST(OLD.id AS TEXT) IS NOT CAST(NEW.id AS TEXT) OR CAST(OLD.event_id AS TEXT) IS NOT CAST(NEW.event_id AS TEXT) OR CAST(OLD.saw AS TEXT) IS NOT CAST(NEW.saw AS TEXT) BEGIN SELECT RAISE(ABORT, 'rows of causes are a record, and cannot be changed'); END;
CREATE TRIGGER causes_delete BEFORE DELETE ON causes BEGIN SELECT RAISE(ABORT, 'rows of causes are a record, and cannot be changed'); END;
CREATE TRIGGER causes_replace BEFORE INSERT ON causes WHEN EXISTS (SELECT 1 FROM causes WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'rows of causes are a record, and cannot be changed'); END;
CREATE VIEW current_plan AS
SELECT saw, row_number() OVER (PARTITION BY saw ORDER BY part, place) AS position, plan_id, job_id, state,
       material, round(board_length / 10.0, 1) AS board_length, round(board_width / 10.0, 1) AS board_width,
       sheets, starts_at, ends_at, lines
FROM (
    SELECT saw, 0 AS part, sequence AS place, plan_id, id AS job_id, state,
           material, board_length, board_width, sheets, starts_at, ends_at, lines
    FROM jobs WHERE state IN ('released', 'started')
    UNION ALL
    SELECT saw, 1, position, plan_id, NULL, 'planned',
           material, board_length, board_width, sheets, starts_at, ends_at, lines
    FROM planned_runs JOIN saws ON saws.name = planned_runs.saw
) AS work;
CREATE VIEW line_progress AS
SELECT lines.name AS line, order_lines.order_no, order_lines.line_no, lines.status, lines.reason, lines.saw,
       lines.customer, lines.material,
       round(lines.length / 10.0, 1) AS length, round(lines.width / 10.0, 1) AS width,
       lines.quantity, lines.cut, lines.damaged, lines.station, lines.priority, lines.due,
       forecasts.finish AS expected_finish, forecasts.late_hours, lines.arrived_at, lines.completed_at
FROM lines
LEFT JOIN order_lines ON order_lines.id = lines.order_id
LEFT JOIN forecasts ON forecasts.saw = lines.saw AND forecasts.line = lines.name AND lines.status = 'open';
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('events',8);
INSERT INTO "sqlite_sequence" VALUES('order_lines',3);
COMMIT;
