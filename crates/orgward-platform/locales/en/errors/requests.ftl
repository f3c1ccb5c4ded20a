## Reading a request

body-timeout = The body didn't arrive within 30 seconds.
body-cut-off = The body was cut off. Send it again.
body-too-large = The body is larger than { $max_kib } KiB. Send less at a time.
body-too-many-values = The body has more than { $most } values. Send less at a time.
bodies-too-many = Too many large requests are arriving. Try again shortly.
rights-changed = The caller's rights changed while this request was waiting. Send it again.
writes-too-many = Too many changes are waiting. Try again shortly.
body-not-json-type = Send a JSON body, with the header `Content-Type: application/json`.
body-not-json = The body can't be read as JSON: { $problem }.
body-not-object = The body must be a JSON object.
request-invalid = The request has a problem. { $problem }
header-repeated = Send the header { $name } once, in UTF-8.
no-such-route = No such route exists. /docs lists them all.
    .page = This page doesn't exist, or you have no access to it.
method-not-allowed = This route doesn't take that method. The Allow header lists those that it takes.
query-parameter-unknown = This route has no such query parameter. { $hint }
page-limit-range = This must be from 1 to 500.
cursor-unknown = This is not a cursor that this list gave out.

## Values

value-unreadable = The value can't be read: { $problem }.
required = This is required.
empty = This can't be empty.
text-too-long = This has { $count } characters, and at most { $most } fit.
text-has-control = This can't hold the control character U+{ $control }.
text-padded = This can't start or end with a space.
text-is-dots = This can't be `.` or `..`, which no URL can hold.
not-an-email = This is not an email address like pat@example.com.
too-many-items = This has { $count } items, and at most { $most } fit.
too-many-bytes = This is { $bytes } bytes long, and at most { $most_kib } KiB fit.
grace-too-long = This is longer than { $longest }.
not-a-duration = This must be a duration like 30m, 24h or 7d.
not-a-whole-number = This must be a whole number.
number-out-of-range = This must be a whole number from { $least } to { $most }.
not-a-date = This must be a date like 2030-01-31.
not-a-date-or-time = This must be a date like 2030-01-31, or an RFC 3339 time.
time-in-past = This is in the past.
not-a-boolean = This must be true or false.
not-an-object = This must be an object.
not-text = This must be text.
not-a-string = This must be a string.
not-json = This is not JSON: { $problem }.

## Names that the role model lacks

not-in-model = The model has no { $kind } `{ $name }`. { $hint }
kind-permission = permission
kind-risk-tier = risk tier
kind-role = { $level } role
kind-plan = plan
hint-did-you-mean = Did you mean `{ $choice }`?
hint-no-choices = It has none.
hint-choices = It has `{ $choices }`.
hint-many-choices = Declare it in the model, or use one that the model has.
permission-of-other-level = This has `{ $name }`, which is held only at the { $only } level.
level-not-in-model = This role model has no { $level } level.
