# Clients come to port 8000. Orgward is on 8080, and the app on 3000.
#   orgward serve --model model.toml --trusted-proxy 127.0.0.1 --forward-auth-form path
#   envoy --config-path envoy.yaml

static_resources:
  listeners:
    - address:
        socket_address: { address: 127.0.0.1, port_value: 8000 }
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: app
                # Adds the client's address to X-Forwarded-For.
                use_remote_address: true
                # Some app servers read an underscore as a dash.
                common_http_protocol_options: { headers_with_underscores_action: DROP_HEADER }
                route_config:
                  virtual_hosts:
                    - name: app
                      domains: ["*"]
                      routes:
                        - match: { prefix: / }
                          route: { cluster: app }
                http_filters:
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      transport_api_version: V3
                      status_on_error: { code: ServiceUnavailable }
                      # Of the client's headers, Orgward sees only these.
                      allowed_headers:
                        patterns:
                          - exact: authorization
                          - exact: x-api-key
                          - exact: x-forwarded-for
                          - exact: origin
                          - exact: access-control-request-method
                          # Orgward refuses a request that has one of these.
                          - exact: x-http-method-override
                          - exact: x-http-method
                          - exact: x-method-override
                          - exact: x-original-url
                          - exact: x-rewrite-url
                      http_service:
                        server_uri: { uri: "http://127.0.0.1:8080", cluster: orgward, timeout: 6s }
                        path_prefix: /v1/forward-auth
                        authorization_response:
                          # These replace the client's own. Without this, a client could send
                          # Orgward-User to the app.
                          allowed_upstream_headers:
                            patterns:
                              - prefix: orgward-
                          allowed_client_headers_on_success:
                            patterns:
                              - exact: ratelimit
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router

  clusters:
    - name: orgward
      load_assignment:
        cluster_name: orgward
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: 127.0.0.1, port_value: 8080 }
    - name: app
      load_assignment:
        cluster_name: app
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: 127.0.0.1, port_value: 3000 }
