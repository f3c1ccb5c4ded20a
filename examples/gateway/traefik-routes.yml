http:
  routers:
    app:
      rule: PathPrefix(`/`)
      middlewares: [orgward]
      service: app

  middlewares:
    orgward:
      forwardAuth:
        address: http://127.0.0.1:8080/v1/forward-auth
        trustForwardHeader: false
        # Drops such headers if the client sent them. Some app servers read an underscore as a dash.
        authResponseHeadersRegex: ^Orgward[-_]

  services:
    app:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:3000
