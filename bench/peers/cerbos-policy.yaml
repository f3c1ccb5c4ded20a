# The part of Orgward's standard model that the questions are about.
apiVersion: api.cerbos.dev/v1
resourcePolicy:
  version: default
  resource: org
  rules:
    - actions: ["data:read"]
      effect: EFFECT_ALLOW
      roles: [owner, admin, member, viewer]
    - actions: ["data:write"]
      effect: EFFECT_ALLOW
      roles: [owner, admin, member]
    - actions: ["data:delete"]
      effect: EFFECT_ALLOW
      roles: [owner, admin]
