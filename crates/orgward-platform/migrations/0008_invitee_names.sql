-- The name that is offered to the invitee when they sign up.
ALTER TABLE invitations ADD COLUMN display_name TEXT;
