-- A running node of 0.1.0 never reads the schema again, but answers 503 once this text is not its model.
UPDATE settings SET value = 'v2:' || value WHERE name = 'model';
