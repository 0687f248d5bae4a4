-- A capture as the built-in recorder of commit 6beea1e wrote it.
PRAGMA application_id = 1147563108;
BEGIN TRANSACTION;
CREATE TABLE dayfold_recorder (unused);
CREATE TABLE elements (
    id INTEGER PRIMARY KEY AUTOINCREMENT, frame_id INTEGER NOT NULL, source TEXT DEFAULT 'accessibility',
    role TEXT NOT NULL, text TEXT, left_bound REAL, top_bound REAL, width_bound REAL, height_bound REAL
);
INSERT INTO "elements" VALUES(1,2,'accessibility','AXButton','Save',0.0,0.0,0.1,0.1);
CREATE TABLE frames (
    id INTEGER PRIMARY KEY AUTOINCREMENT, timestamp TIMESTAMP NOT NULL, app_name TEXT, window_name TEXT,
    browser_url TEXT, focused BOOLEAN DEFAULT 1, device_name TEXT NOT NULL, capture_trigger TEXT
);
INSERT INTO "frames" VALUES(1,'2026-05-07T09:00:00.000000+00:00','Editor','notes',NULL,1,'one','change');
INSERT INTO "frames" VALUES(2,'2026-05-07T09:00:10.000000+00:00','Editor','notes',NULL,1,'one','click');
INSERT INTO "frames" VALUES(3,'2026-05-07T09:00:20.000000+00:00','Editor','notes',NULL,1,'one','input');
INSERT INTO "frames" VALUES(4,'2026-05-07T09:01:00.000000+00:00','(excluded)',NULL,NULL,1,'one','pause');
CREATE TABLE ui_events (
    id INTEGER PRIMARY KEY AUTOINCREMENT, timestamp DATETIME NOT NULL, event_type TEXT NOT NULL, frame_id INTEGER,
    app_name TEXT, window_title TEXT, browser_url TEXT, x INTEGER, y INTEGER, click_count INTEGER,
    modifiers INTEGER, text_length INTEGER, text_content TEXT, element_role TEXT, element_name TEXT,
    element_value TEXT, element_automation_id TEXT
);
INSERT INTO "ui_events" VALUES(1,'2026-05-07T09:00:10.000000+00:00','click',2,'Editor','notes',NULL,5,5,1,NULL,NULL,NULL,'AXButton','Save',NULL,NULL);
INSERT INTO "ui_events" VALUES(2,'2026-05-07T09:00:20.000000+00:00','text',3,'Editor','notes',NULL,NULL,NULL,NULL,NULL,1,NULL,NULL,NULL,NULL,NULL);
CREATE INDEX frames_by_time ON frames (timestamp);
CREATE INDEX ui_events_by_time ON ui_events (timestamp);
CREATE INDEX elements_by_frame ON elements (frame_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('frames',4);
INSERT INTO "sqlite_sequence" VALUES('ui_events',2);
INSERT INTO "sqlite_sequence" VALUES('elements',1);
COMMIT;
PRAGMA journal_mode = WAL;
