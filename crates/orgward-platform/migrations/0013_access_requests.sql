-- For a request for access: the role, resource and duration that it asks for, as JSON.
ALTER TABLE approvals ADD COLUMN access_request TEXT;
-- The resource's row when it was asked for. Another row of the same name is another resource.
ALTER TABLE approvals ADD COLUMN resource_row_id UUID;
