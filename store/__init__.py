"""The event log, the day projections and the cursors. Reads are plain SQL; writes use SQLAlchemy."""
