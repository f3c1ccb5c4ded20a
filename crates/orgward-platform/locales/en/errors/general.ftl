## Parts of other messages

verbatim = { $text }
about-field = `{ $field }`: { $problem }
in-batch = checks[{ $index }]: { $problem }
form-field = { $field }: { $problem }
form-line = Line { $line }: { $problem }
seconds = { $seconds ->
        [one] 1 second
       *[other] { $seconds } seconds
    }
minutes = { $minutes ->
        [one] 1 minute
       *[other] { $minutes } minutes
    }
hours = { $hours ->
        [one] 1 hour
       *[other] { $hours } hours
    }

## General errors

not-found = No such { $kind }. Check the id, and that the caller has access to it.
    .page = It doesn't exist, or you have no access to it.
changed-meanwhile = This has changed since the version in If-Match, so nothing was done. Read it again, and send the new ETag.
    .page = This was changed while this form was open, so nothing was saved. Check the form, and send it again.
deleted-meanwhile = This doesn't exist, so it can't meet If-Match. To create it, leave that header out.
    .page = This has been deleted since the form was opened, so nothing was saved.
internal = Something went wrong on the server. Its log has the details under this request's id.
database-unavailable = The database can't be reached or is too busy. Try again shortly.
database-out-of-connections = No connection to the database came free in time. Try again shortly.
text-has-nul = Text can't hold the character U+0000.
value-just-taken = Another request has just taken this id or value. Use a different one.
change-not-applied = The change is stored, but the running server has not applied it. Restart the server.
audit-logs-changed = Another audit log came to name this user in the meantime.
master-key-rotated = The master key has been rotated. Restart this node with the new key.
node-outdated = A newer Orgward has migrated the database. Send the request to a node of that release, and upgrade this node.
node-model-replaced = Another node has put another role model in force. Send the request to that node, and restart this node with the new model.
