## Plans and usage

no-seat = The plan `{ $name }` has { $seats ->
        [one] 1 seat
       *[other] { $seats } seats
    }, and none is free. Remove a member or revoke an invitation, or upgrade.
no-seat-with-checkout = The plan `{ $name }` has { $seats ->
        [one] 1 seat
       *[other] { $seats } seats
    }, and none is free. Remove a member or revoke an invitation, or upgrade at { $url }
plan-too-small = { $used } seats are used, and the plan `{ $name }` has { $seats }. Remove members or revoke invitations first.
plan-needs-checkout = Only the app's backend or a platform administrator can set a `plan` that is not self-service. Go to { $url }
plan-needs-request = Only the app's backend or a platform administrator can set a `plan` that is not self-service. Ask for it with a plan request.
plan-is-current = This is the present plan.
plan-is-self-service = This plan is self-service, so set it in the billing settings.
plan-has-checkout = This plan is bought at its `checkout_url`.
billing-of-organization = The plan and the contact belong to the project's organization. Set them there.
usage-empty = Report `credits`, `storage_bytes` or both.
usage-id-taken = This id was reported for another space.
amount-too-large = This would take the balance or the month's total past { $most }.
storage-full = This would pass the storage quota of { $quota } GB. Free some storage, or upgrade.
storage-negative = This would leave the space with { $own } bytes.
quota-above-ceiling = This is above the ceiling of { $ceiling }.
credits-already-added = This id is in the ledger already, so nothing was added.
