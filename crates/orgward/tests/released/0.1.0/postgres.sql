--
-- PostgreSQL database dump
--

\restrict RZbXfxNYi9LnCeUtYfU6KZ9x3fUFsiHwkWQ4JtqpxCd2lpZ7H419G2LjmQqmDMU

-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

--
-- Name: refuse_audit_edit(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.refuse_audit_edit() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN RAISE EXCEPTION 'the audit log is append-only'; END $$;


SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: account_tokens; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.account_tokens (
    secret_sha256 bytea NOT NULL,
    purpose text NOT NULL,
    user_id uuid,
    mailed_to text,
    state text NOT NULL,
    expires_at bigint NOT NULL
);


--
-- Name: api_keys; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.api_keys (
    id uuid NOT NULL,
    space_id uuid NOT NULL,
    name text NOT NULL,
    hint text,
    scopes text NOT NULL,
    endpoints text NOT NULL,
    ip_allow text NOT NULL,
    ip_block text NOT NULL,
    expires_at bigint,
    secret_sha256 bytea NOT NULL,
    created_by uuid,
    project_scopes text NOT NULL,
    previous_sha256 bytea,
    previous_created_by uuid,
    previous_scopes text,
    previous_project_scopes text,
    previous_until bigint,
    created_at bigint NOT NULL,
    rotated_at bigint,
    revoked_at bigint,
    last_used_at bigint
);


--
-- Name: approvals; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.approvals (
    id uuid NOT NULL,
    space_id uuid NOT NULL,
    operation text NOT NULL,
    risk_tier text NOT NULL,
    details text NOT NULL,
    status text NOT NULL,
    requested_by uuid,
    requested_by_key uuid,
    decided_by uuid,
    comment text,
    created_at bigint NOT NULL,
    expires_at bigint NOT NULL,
    decided_at bigint
);


--
-- Name: audit_chains; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.audit_chains (
    id uuid NOT NULL,
    seq bigint NOT NULL,
    hash bytea,
    format bigint,
    signed_at bigint,
    key_id uuid,
    signature bytea
);


--
-- Name: audit_entries; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.audit_entries (
    chain_id uuid NOT NULL,
    seq bigint NOT NULL,
    id uuid NOT NULL,
    format bigint NOT NULL,
    created_at bigint NOT NULL,
    action text NOT NULL,
    event text NOT NULL,
    space_id uuid,
    actor_type text NOT NULL,
    actor_id uuid,
    actor_via uuid,
    actor_platform_admin boolean NOT NULL,
    resource_type text NOT NULL,
    resource_id text NOT NULL,
    sealed bytea NOT NULL,
    success boolean NOT NULL,
    error_message text,
    prev_hash bytea NOT NULL,
    hash bytea NOT NULL
);


--
-- Name: audit_people; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.audit_people (
    chain_id uuid NOT NULL,
    seq bigint NOT NULL,
    person_id uuid NOT NULL,
    digest bytea NOT NULL,
    sealed bytea,
    ip_address text,
    user_agent text
);


--
-- Name: billing; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.billing (
    space_id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    overrides text NOT NULL,
    monthly_budget bigint,
    spent_in bigint NOT NULL,
    spent bigint NOT NULL,
    balance bigint NOT NULL,
    storage_bytes bigint NOT NULL,
    contact_email text
);


--
-- Name: custom_roles; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.custom_roles (
    id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    name text NOT NULL,
    level text NOT NULL,
    description text,
    rank_of text NOT NULL,
    permissions text NOT NULL,
    own text NOT NULL,
    in_projects text,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL
);


--
-- Name: delegations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.delegations (
    id uuid NOT NULL,
    space_id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    user_id uuid NOT NULL,
    risk_tiers text NOT NULL,
    created_by uuid,
    created_at bigint NOT NULL,
    expires_at bigint
);


--
-- Name: domains; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.domains (
    id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    domain text NOT NULL,
    challenge text NOT NULL,
    created_at bigint NOT NULL,
    verified_at bigint
);


--
-- Name: group_members; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.group_members (
    group_id uuid NOT NULL,
    user_id uuid NOT NULL,
    tenant_id uuid NOT NULL
);


--
-- Name: group_policies; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.group_policies (
    id uuid NOT NULL,
    policy_id uuid NOT NULL,
    group_id uuid NOT NULL,
    created_at bigint NOT NULL
);


--
-- Name: group_roles; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.group_roles (
    group_id uuid NOT NULL,
    space_id uuid NOT NULL,
    role text NOT NULL,
    created_at bigint NOT NULL
);


--
-- Name: index_horizon; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.index_horizon (
    only_row boolean DEFAULT true NOT NULL,
    xid bigint NOT NULL,
    CONSTRAINT index_horizon_only_row_check CHECK (only_row)
);


--
-- Name: index_notices; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.index_notices (
    id uuid NOT NULL,
    notices bytea NOT NULL,
    xid bigint DEFAULT ((pg_current_xact_id())::text)::bigint NOT NULL
);


--
-- Name: invitation_tokens; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.invitation_tokens (
    secret_sha256 bytea NOT NULL,
    invitation_id uuid NOT NULL,
    proves_mailbox boolean NOT NULL,
    replaced boolean NOT NULL
);


--
-- Name: invitations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.invitations (
    id uuid NOT NULL,
    space_id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    email text NOT NULL,
    role text NOT NULL,
    invited_by uuid,
    mail_id uuid,
    created_at bigint NOT NULL,
    expires_at bigint NOT NULL,
    accepted_at bigint,
    accepted_by uuid,
    revoked_at bigint
);


--
-- Name: keyring; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.keyring (
    id uuid NOT NULL,
    purpose text NOT NULL,
    sealed bytea NOT NULL,
    public_key bytea,
    created_at bigint NOT NULL
);


--
-- Name: ledger; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.ledger (
    tenant_id uuid NOT NULL,
    seq bigint NOT NULL,
    space_id uuid NOT NULL,
    kind text NOT NULL,
    report_id text NOT NULL,
    amount bigint NOT NULL,
    storage_bytes bigint NOT NULL,
    balance_after bigint NOT NULL,
    created_at bigint NOT NULL
);


--
-- Name: log_streams; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.log_streams (
    id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    kind text NOT NULL,
    url text NOT NULL,
    sealed bytea,
    disabled_reason text,
    created_by uuid,
    created_by_key uuid,
    created_by_secret bytea,
    sent_seq bigint NOT NULL,
    head_seq bigint NOT NULL,
    head_sent_at bigint DEFAULT 0 NOT NULL,
    last_sent_at bigint,
    failures bigint DEFAULT 0 NOT NULL,
    last_error text,
    last_error_at bigint,
    resume_at bigint DEFAULT 0 NOT NULL,
    lease_until bigint DEFAULT 0 NOT NULL,
    created_at bigint NOT NULL
);


--
-- Name: mail_outbox; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.mail_outbox (
    id uuid NOT NULL,
    carrier uuid NOT NULL,
    about uuid NOT NULL,
    status text NOT NULL,
    sealed bytea,
    next_attempt_at bigint,
    attempts bigint NOT NULL,
    error text,
    expires_at bigint NOT NULL
);


--
-- Name: mail_servers; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.mail_servers (
    tenant_id uuid NOT NULL,
    sealed bytea NOT NULL,
    sender text NOT NULL,
    set_by uuid,
    updated_at bigint NOT NULL
);


--
-- Name: member_groups; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.member_groups (
    id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    name text NOT NULL,
    folded_name text NOT NULL,
    source text NOT NULL,
    external_id text,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL
);


--
-- Name: memberships; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.memberships (
    space_id uuid NOT NULL,
    user_id uuid NOT NULL,
    id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    level text NOT NULL,
    role text NOT NULL,
    joined_at bigint NOT NULL
);


--
-- Name: migrations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.migrations (
    version bigint NOT NULL,
    name text NOT NULL,
    checksum bytea NOT NULL
);


--
-- Name: oidc_clients; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.oidc_clients (
    id uuid NOT NULL,
    name text NOT NULL,
    redirect_uris text NOT NULL,
    post_logout_redirect_uris text NOT NULL,
    require_pkce boolean NOT NULL,
    choose_tenant boolean NOT NULL,
    secret_sha256 bytea,
    previous_sha256 bytea,
    previous_until bigint,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL
);


--
-- Name: oidc_grants; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.oidc_grants (
    session_id uuid NOT NULL,
    tenant_id uuid,
    scope text NOT NULL,
    created_at bigint NOT NULL
);


--
-- Name: passwords; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.passwords (
    user_id uuid NOT NULL,
    hash text NOT NULL
);


--
-- Name: policies; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.policies (
    id uuid NOT NULL,
    space_id uuid NOT NULL,
    name text NOT NULL,
    version bigint NOT NULL,
    created_at bigint NOT NULL
);


--
-- Name: policy_assignments; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.policy_assignments (
    id uuid NOT NULL,
    policy_id uuid NOT NULL,
    space_id uuid NOT NULL,
    created_at bigint NOT NULL
);


--
-- Name: policy_versions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.policy_versions (
    policy_id uuid NOT NULL,
    version bigint NOT NULL,
    document text NOT NULL,
    created_by uuid,
    created_at bigint NOT NULL
);


--
-- Name: recovery_codes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.recovery_codes (
    user_id uuid NOT NULL,
    code_sha256 bytea NOT NULL
);


--
-- Name: refresh_tokens; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.refresh_tokens (
    session_id uuid NOT NULL,
    secret_sha256 bytea NOT NULL,
    id uuid NOT NULL,
    spent_at bigint
);


--
-- Name: scim_group_members; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.scim_group_members (
    group_id uuid NOT NULL,
    record_id uuid NOT NULL
);


--
-- Name: scim_tokens; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.scim_tokens (
    id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    name text,
    hint text NOT NULL,
    secret_sha256 bytea NOT NULL,
    created_by uuid,
    previous_sha256 bytea,
    previous_created_by uuid,
    previous_until bigint,
    created_at bigint NOT NULL,
    rotated_at bigint,
    last_used_at bigint
);


--
-- Name: scim_users; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.scim_users (
    id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    document text NOT NULL,
    user_name text NOT NULL,
    external_id text,
    email text,
    active boolean NOT NULL,
    user_id uuid,
    token_id uuid NOT NULL,
    retry_at bigint,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL
);


--
-- Name: secrets; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.secrets (
    id uuid NOT NULL,
    space_id uuid NOT NULL,
    name text NOT NULL,
    sealed bytea NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL
);


--
-- Name: sessions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sessions (
    id uuid NOT NULL,
    user_id uuid NOT NULL,
    family_sha256 bytea NOT NULL,
    passed_totp boolean NOT NULL,
    sso_tenant_id uuid,
    sso_reach text,
    sso_confirmed boolean,
    client_id uuid,
    parent_id uuid,
    ip_address text,
    user_agent text,
    created_at bigint NOT NULL,
    refreshed_at bigint NOT NULL,
    expires_at bigint NOT NULL
);


--
-- Name: settings; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.settings (
    name text NOT NULL,
    value text NOT NULL
);


--
-- Name: spaces; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.spaces (
    id uuid NOT NULL,
    level text NOT NULL,
    parent_id uuid,
    name text NOT NULL,
    slug text NOT NULL,
    external_id text NOT NULL,
    metadata text NOT NULL,
    status text NOT NULL,
    plan text,
    tier_id text,
    require_totp boolean DEFAULT false NOT NULL,
    member_count bigint DEFAULT 0 NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL
);


--
-- Name: sso_confirmations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sso_confirmations (
    user_id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    trust uuid NOT NULL,
    created_at bigint NOT NULL
);


--
-- Name: sso_connections; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sso_connections (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    sealed bytea NOT NULL,
    trust uuid NOT NULL,
    reach text NOT NULL,
    default_role text NOT NULL,
    auto_provision boolean NOT NULL,
    enforce boolean NOT NULL,
    tested_at bigint,
    warned_at bigint,
    review_at bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL
);


--
-- Name: sso_spent_requests; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sso_spent_requests (
    id uuid NOT NULL,
    expires_at bigint NOT NULL
);


--
-- Name: system_keys; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.system_keys (
    id uuid NOT NULL,
    name text NOT NULL,
    hint text NOT NULL,
    secret_sha256 bytea NOT NULL,
    created_at bigint NOT NULL,
    last_used_at bigint,
    revoked_at bigint
);


--
-- Name: totp; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.totp (
    user_id uuid NOT NULL,
    sealed bytea NOT NULL,
    confirmed_at bigint,
    last_step bigint NOT NULL
);


--
-- Name: usage_hours; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.usage_hours (
    space_id uuid NOT NULL,
    hour bigint NOT NULL,
    tenant_id uuid NOT NULL,
    requests bigint NOT NULL,
    refused bigint NOT NULL,
    credits bigint NOT NULL
);


--
-- Name: users; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.users (
    id uuid NOT NULL,
    email text NOT NULL,
    email_verified boolean NOT NULL,
    display_name text,
    external_id text,
    external_id_as_email text,
    status text NOT NULL,
    system_role text NOT NULL,
    made_by_backend boolean NOT NULL,
    provisioned_by uuid,
    search_text text NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL
);


--
-- Name: webhook_deliveries; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.webhook_deliveries (
    webhook_id uuid NOT NULL,
    id uuid NOT NULL,
    chain_id uuid NOT NULL,
    seq bigint NOT NULL,
    event_id uuid NOT NULL,
    event_type text NOT NULL,
    status text NOT NULL,
    attempts bigint NOT NULL,
    next_attempt_at bigint,
    last_attempt_at bigint,
    response_status bigint,
    error text,
    created_at bigint NOT NULL
);


--
-- Name: webhooks; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.webhooks (
    id uuid NOT NULL,
    space_id uuid,
    tenant_id uuid,
    url text NOT NULL,
    description text,
    events text NOT NULL,
    include_refused boolean NOT NULL,
    disabled_reason text,
    created_by uuid,
    created_by_key uuid,
    created_by_secret bytea,
    sealed bytea NOT NULL,
    previous_sealed bytea,
    previous_until bigint,
    failing_since bigint,
    resume_at bigint DEFAULT 0 NOT NULL,
    lease_until bigint DEFAULT 0 NOT NULL,
    created_at bigint NOT NULL
);


--
-- Data for Name: account_tokens; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.account_tokens (secret_sha256, purpose, user_id, mailed_to, state, expires_at) FROM stdin;
\.


--
-- Data for Name: api_keys; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.api_keys (id, space_id, name, hint, scopes, endpoints, ip_allow, ip_block, expires_at, secret_sha256, created_by, project_scopes, previous_sha256, previous_created_by, previous_scopes, previous_project_scopes, previous_until, created_at, rotated_at, revoked_at, last_used_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44d39f1d0b26	01b8dac5-b47b-756e-bf80-44af80733675	test key	ow_web_...f6d4	["data:read","secrets:use","policies:read"]	[]	[]	[]	\N	\\x0cb476abb0a2242fafff7544add9ffe3c38d900848bc430c9f08ee507904468e	01b8dac5-b47b-756e-bf80-44a72cc79055	[]	\\x5415b16bea0d9d63b0d34172e169d3e517022e4e3a51ce37b25dee322a8589b5	01b8dac5-b47b-756e-bf80-44a72cc79055	["data:read","secrets:use","policies:read"]	[]	1893459600123456	1893456000123456	1893456000123456	\N	\N
\.


--
-- Data for Name: approvals; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.approvals (id, space_id, operation, risk_tier, details, status, requested_by, requested_by_key, decided_by, comment, created_at, expires_at, decided_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44e71f025942	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	Drop a table	low	{"rows":3}	pending	\N	\N	\N	\N	1893456000123456	1893542400123456	\N
\.


--
-- Data for Name: audit_chains; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.audit_chains (id, seq, hash, format, signed_at, key_id, signature) FROM stdin;
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	37	\\x3960d3c2c2a153e12674e6374ed50db19625626b108185afe7e3e2d131ce814b	1	1893456000123456	01b8dac5-b47b-756e-bf80-44a163c52086	\\x610c248495eff451cbaea5849ee3fb4c54441faf065ae801b9c4246b0e6251e72cfb170c29f68fd01c752aa28c84b7aecdb6da2b7a5baee7d661dce9ed675205
00000000-0000-0000-0000-000000000000	14	\\xaeb39f34719b035b2d4eb8d6ff3afedf632e21efdf8cd894f3ea4a06540632ca	1	1798128646898834	01b8dac5-b47b-756e-bf80-44a163c52086	\\x74f2dde81301258f8e9fd41408c047506c955b828dde6ec70e147896e2dd83699f32ebfc6a14eab5a5da92ec2dbc40b599db597e0b0b9e602bfa2acd83f54207
\.


--
-- Data for Name: audit_entries; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.audit_entries (chain_id, seq, id, format, created_at, action, event, space_id, actor_type, actor_id, actor_via, actor_platform_admin, resource_type, resource_id, sealed, success, error_message, prev_hash, hash) FROM stdin;
00000000-0000-0000-0000-000000000000	1	01b8dac5-b47b-756e-bf80-44a5b1f502f7	1	1893456000123456	system_key.created	system_key.created	\N	operator	\N	\N	f	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x01b8dac5b47b756ebf8044a07204afe7f73d8065ceb78ad0e6eb3cb1ec8cc9720a7dfdf3c8b506f1cfb2b39217cd6403b4f3686a00d4a54e894c7190570b1614b039ec4adedf20dbb1cbfbc0a4eaa2067fa6924ae3f256199d9b2a5e3b04ecf4f1d4bec0bbfe3593f0279f82ff989332bd11cee3d41f0a981dbe2d05b98f0163b05121581f122caa78b6	t	\N	\\x0000000000000000000000000000000000000000000000000000000000000000	\\xae245ea4d2676a9850d870a480a3c077fcc2580129ae43115f68094db739ebd6
00000000-0000-0000-0000-000000000000	2	01b8dac5-b47b-756e-bf80-44a8b5cdfd5b	1	1893456000123456	user.created	user.created	\N	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44a72cc79055	\\x01b8dac5b47b756ebf8044a07204afe76fbdccf341a44c6cc43b5b85c64d31d75dd7803f0472041ac9736f8c8b193a3f4a14c57933d472f7c9952d4de8b6c2b6dc8786ee0f80465f20250b4d414fc3e843ce63d8f01d6ebc8f12efd3edd2b1a0ddd7cd2c46ca04a75515f983eda61fa64ebbec9708d98b2d94fae786ea6eacfb23e3e071a5607c77e645f3322f51de0a1b801dedd72a911b2bffe4b54ae5d375cd1984dd61341dc9187c0059a4014c5ef4a794faab4996cc15	t	\N	\\xae245ea4d2676a9850d870a480a3c077fcc2580129ae43115f68094db739ebd6	\\xd91a58e9b02ea8e8e476d8171e193effda405639b4bae9a62d36e76e4aef6324
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	1	01b8dac5-b47b-756e-bf80-44acffd9fba0	1	1893456000123456	space.created	space.created	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	org	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	\\x01b8dac5b47b756ebf8044a07204afe72351189b8f2f7b41a7f624a7b5bba3fe436667ae86ffc2dc4142424b64e678f236057ae9ead9ae3e7bfdfefa99afceae2be03579c43e19b61ae4421624eea434568d90d4831ddf7ba12b673af6ee9360d8b94d771100c637fc8415bcf84fa97ade8e4d2883bb11d6283468b1da8e29a8db9d51bf5ed2de87419bf3524dc17e0792f6cb149ed59cbbce7864f5cbd6382d582fb25456208474f166b087839cd6d1473f10a7796bccf4b3d3c2c2cb8a952f3f3201d6aa89a6c9c3454153d77dfc7fd2fce9b3ab451b8d43b2d4c1f3a4b58b8788	t	\N	\\x0000000000000000000000000000000000000000000000000000000000000000	\\xaf4873f5d89421f2eabb0dc763e285143fe6983ae1b297c9b506a9bcc9ecf06b
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	2	01b8dac5-b47b-756e-bf80-44adaad7eab3	1	1893456000123456	membership.added	membership.added	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44a72cc79055	\\x01b8dac5b47b756ebf8044a07204afe77e12743a11fa0569968a7e86e0a522a02992f0be803128addcca1e8dd3246adb7977e0018e14517b324289afb9840ceab2068ee12c5a611b80a4428b6078736c2b779e9865812638d42b26e9cbf3a9622e20b70227a541f40d36a1d0d61ae36c716da9c30f5289de9cfc4819c3b177527dd9b80d2d05c6abb599	t	\N	\\xaf4873f5d89421f2eabb0dc763e285143fe6983ae1b297c9b506a9bcc9ecf06b	\\xfb47bbd1ee9d09e5c04b0520e240ecaabc5ecd0ad8fc2baced6efca53aa8d595
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	3	01b8dac5-b47b-756e-bf80-44b078db3a9d	1	1893456000123456	space.created	space.created	01b8dac5-b47b-756e-bf80-44af80733675	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	project	01b8dac5-b47b-756e-bf80-44af80733675	\\x01b8dac5b47b756ebf8044a07204afe71a2617d805a0b09d347e173b334add5a04c0276992a25b1f8ee41330ee6c832f0505d6e49e72056a8f56a0df6a5805b6e6bffe0e0fe25811de5352e260f7447cdcafd36ec5a44f15112db7e38be394a5f24bd3b41a42f48c619af2da6f647f48df14590082f3698120fcf169494a3f04ff209bc898ed1e01d8c9d7620725ca4fb77a95f0b65a5939cfba71ad3faf0696bbb3c862ebc73f69bb8df1574e8a356c25e97a2d452de420d32a778ffb7d1941350739e34134f090c5b724b81240368bf5e6f8cf5d0fff559a2e2cdd459c	t	\N	\\xfb47bbd1ee9d09e5c04b0520e240ecaabc5ecd0ad8fc2baced6efca53aa8d595	\\xd03b35159763c45b7f07cab9807b69f4bf3b2fef52335f91328fcd54a98b64a1
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	4	01b8dac5-b47b-756e-bf80-44b38f25d7fb	1	1893456000123456	role.created	role.created	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	role	01b8dac5-b47b-756e-bf80-44b2697a99d3	\\x01b8dac5b47b756ebf8044a07204afe7ffda30cba326cbb7fcd7b865a449ce2b82264c32bd0aa38608c1aba6c7560066914e8049933d0c75cb415e1944cd791d00d621c80563db12ae241c3c6bb2ad900ae1ea27a64eea255a6a24f645865644feab222f477d1bd9c80883ba9e0e53d9af5f91b57de354f4fb71b81aa29fbd2495b0ef812eea064d0233562e7d4d01eddd970c03bdae9944ebd96610308b148063e3d4e313f62b0a32fde08bd2ab5a1ec9392ae7b1ab725e93bd6f4d35bf9ac8a2712558a758c6b495752f43027259ae7d6f6f1ca4eed8c834c6d7a86e8f7cf7362dbc596b3865356cd5c04d7118887a988378141aaf264d90a22ad0fb2a04b5b96abb7190a4a28398	t	\N	\\xd03b35159763c45b7f07cab9807b69f4bf3b2fef52335f91328fcd54a98b64a1	\\x8b40731da6c76b35d812ce42a2ad3960120a8a51a818c4f41787df2d34e4ff6a
00000000-0000-0000-0000-000000000000	3	01b8dac5-b47b-756e-bf80-44b61a0d096b	1	1893456000123456	user.created	user.created	\N	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44b515af2899	\\x01b8dac5b47b756ebf8044a07204afe74135316144a29f704d4df895e706b280769b802e60091c174536601c0d2cdfe9bd8bef73dbbac721a8f6462a481c0fdec4301cf6724e6d12dc85d257773d7ef84c9a7b5d17ab2a2032d7a1b6d35938a81559917b19047fc3535969d938b6e30e8c380472a9b5c3716fa69a90ac229e527af6bab19c3903956ca50b98f760a7dc7735ada3c483a662d27602e265d35c122f1a0f77c5ad92a21503946e100f5180cd31008962404cfe7d	t	\N	\\xd91a58e9b02ea8e8e476d8171e193effda405639b4bae9a62d36e76e4aef6324	\\x558c7b3d248f57f28a7db2aa5549d5a03bfa76e88f00753861dc26774a86c9ec
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	5	01b8dac5-b47b-756e-bf80-44b991608490	1	1893456000123456	membership.added	membership.added	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44b515af2899	\\x01b8dac5b47b756ebf8044a07204afe7f32ce36c99a9e044c8d34085d706e38d0516caaf21c5fddd9711f4abbd3065fa95a7d7b10827403e74e51546ae4acba5479dc8f52d7b7f42aff9a1adf20fa4d5e2c136e14a4a8dff879a6412aa9ca1adab868b1c2ff1e3810d8ebad51fff9841285b8b8888d578dd87227049e8c427029b6e926571fed1c3e2ec709e	t	\N	\\x8b40731da6c76b35d812ce42a2ad3960120a8a51a818c4f41787df2d34e4ff6a	\\xebc4d43b9c18c22f27cddcf0d209aebb7cc03a8b60798fbfa1b359f7fd2556b7
00000000-0000-0000-0000-000000000000	4	01b8dac5-b47b-756e-bf80-44bce96177cc	1	1893456000123456	user.created	user.created	\N	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44bbe8e9ad42	\\x01b8dac5b47b756ebf8044a07204afe7297f4f5cf5b6b51073c14be9a94ab7c822091df4eedb352c0f8d0ad7615b78af94f066c618468a1681a0de04f729e0f95aa5d1870256a487d3a6473790707e95e988de2a39a414eb2e12da0ea2f26c4a8408d7f7500d7a2cba992f3895d166497505797e46082e9a0b6fe812b91e7fd820e2c0a56ee63e5d1d49600fc457463df1c5b97a2284a38166eb7d22e3d70f992544a8470203e264e551fac53c20a9338ea1197fb0e4c7ba6b	t	\N	\\x558c7b3d248f57f28a7db2aa5549d5a03bfa76e88f00753861dc26774a86c9ec	\\x124b8464d5e3d45bfb992228c81e43a0afe79094873d1e19238cca859246eb33
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	6	01b8dac5-b47b-756e-bf80-44bf06ae9124	1	1893456000123456	membership.added	membership.added	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44bbe8e9ad42	\\x01b8dac5b47b756ebf8044a07204afe7568c6b64c4d68f34a99d8226389ca42f983d60c97b512125f9f9738b71c03a43d77eb43fa09e20443e7bd78a178683f56d2c6f3cd7401e0dfff993f767e8987d4d373986018c2f61924ea9c67b464d46b1f757cd5fe47b9ad1a18c73a0adb7a0380e147343ce53eb63a71d990fb3fbcf95eb25ff2b1518744353	t	\N	\\xebc4d43b9c18c22f27cddcf0d209aebb7cc03a8b60798fbfa1b359f7fd2556b7	\\xb8e154a0d622a70ce5a04242e9f29fce24ef3b75e36243da83c406a73520ba65
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	7	01b8dac5-b47b-756e-bf80-44c21f17e587	1	1893456000123456	group.created	group.created	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	user	01b8dac5-b47b-756e-bf80-44a72cc79055	01b8dac5-b47b-756e-bf80-44a47b0dc79d	f	group	01b8dac5-b47b-756e-bf80-44c1423d1a57	\\x01b8dac5b47b756ebf8044a07204afe7f900a25741213860159eeefee40437968a0d153f1042f9f4e20670ed58ad42d0d4039f6e3025625a38404f7cc8a7dbe7c65b9f36dc40cb69c9d13212fa092931dd7c9906437df26621314f264e418bc76d07811c74ccdc0a01cea8aac7a1536962c4382610ecfb6e0ad994546bcc2e15eba59847d0aee22e85c7884fafd6ea6c275a1a532c0a3ee1e06247f81f9fa671b8d9e0860ddab4b1ec7d79749db2eb8c8106df52af3cbc936a500b517f693176c21e81eb30bad635a7ae29ad652e	t	\N	\\xb8e154a0d622a70ce5a04242e9f29fce24ef3b75e36243da83c406a73520ba65	\\xfa1b365b1eab294cecf3f6bb96b6fc0752f76fbb410e76b862e76285ab228042
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	8	01b8dac5-b47b-756e-bf80-44c4c94864b8	1	1893456000123456	group.member_added	group.member_added	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	user	01b8dac5-b47b-756e-bf80-44a72cc79055	01b8dac5-b47b-756e-bf80-44a47b0dc79d	f	user	01b8dac5-b47b-756e-bf80-44bbe8e9ad42	\\x01b8dac5b47b756ebf8044a07204afe7ee8c5e3097ef8d946283af67dff0af040603650ecca47f98d79eb243bc4d79c15b5a7041c34b04f0a25eec63024e83b3b3e85e83eef07a57efbef6a9f0caadcf2e9d79cac8eb69901144d206c9ee8188df6d83e17d8ca8d366d0dd00a512bd3f0d599fea98d56ccdb4639b2ca6a1a0151659e91cb6a3526ec1e337c1a468226cfdb6a7690ba19daf897b1fe6eb6658c8ab2147d9f5fa71b054544535	t	\N	\\xfa1b365b1eab294cecf3f6bb96b6fc0752f76fbb410e76b862e76285ab228042	\\x89c28bb9a660c7b2c20d63a0f7e39f81e36a0634aa46798d075d548ac58649dd
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	9	01b8dac5-b47b-756e-bf80-44c61e2ba089	1	1893456000123456	group.role_set	group.role_set	01b8dac5-b47b-756e-bf80-44af80733675	user	01b8dac5-b47b-756e-bf80-44a72cc79055	01b8dac5-b47b-756e-bf80-44a47b0dc79d	f	group	01b8dac5-b47b-756e-bf80-44c1423d1a57	\\x01b8dac5b47b756ebf8044a07204afe751b8ab172aed906ea67c890ee8c439b18e59804a1b037592f85979be7982ba7983dc35a0905949d8878612e6ad2d8592f610b784eca9fd9bedd2c63b1daefd6f56a9eb0c00fb5aa913b5a6a8d72a07421edee4ba314e1293c3111ea36a5cd5255ccfdccc375e84a12b645262e167614334bd4d1f422c4d89e969e060a67e71354a57afbf116b05025f4f5b0f393aa564219a	t	\N	\\x89c28bb9a660c7b2c20d63a0f7e39f81e36a0634aa46798d075d548ac58649dd	\\x2c02bf3539bf97a4f23f362ea5a4a72b4103414bf1428f59588436df6df77cdf
00000000-0000-0000-0000-000000000000	5	01b8dac5-b47b-756e-bf80-44c982ca2880	1	1893456000123456	user.created	user.created	\N	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44c8a73ba9bc	\\x01b8dac5b47b756ebf8044a07204afe74b0866a4c2cc0f2b4e91f5958db1ddc35dddd06531bbfcf082128cee5414b4cf2b901d16e54475f03be51e0212a4264268a4e9de4cb5994d376a096b17f963ccf242dfc68207547e1784b198a06afd302d5138cf9982be5bd99074b039f607b09e363f4b83b03d3222165c65c778a8b46753d414ede3ea1f1eb9899c4327cac91cd71dca338db0a552732de28d0e47fce8bfbf180ef304bd330b7ffee47567243df1fd143f2c7c8b76	t	\N	\\x124b8464d5e3d45bfb992228c81e43a0afe79094873d1e19238cca859246eb33	\\x3407058a9dc7916bc7fab415df4677698807d40a35700dec24740f6ab118e520
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	10	01b8dac5-b47b-756e-bf80-44ccdfa66a08	1	1893456000123456	membership.added	membership.added	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44c8a73ba9bc	\\x01b8dac5b47b756ebf8044a07204afe796dcb23e987faf0eecfa21a7447b5ce1487494bb8dcb3610239c5d801102f21aefa043c1af98d0ea7630efce6385ac0ac0f13e8829f9edfdf7bfe775b99c8814cec0dfa237ec20c9d389b611c710568455bebf60199ca2f1bd88900996f6ee620ad211112c823bf0bac329625333740a0302936a03d51639180c72	t	\N	\\x2c02bf3539bf97a4f23f362ea5a4a72b4103414bf1428f59588436df6df77cdf	\\xbd56da87d3e7426f40e20994f7376f0ffd18ab20d3d0f8769a06899b5dcef7c7
00000000-0000-0000-0000-000000000000	6	01b8dac5-b47b-756e-bf80-44cee81675f4	1	1893456000123456	user.deleted	user.deleted	\N	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44c8a73ba9bc	\\x01b8dac5b47b756ebf8044a07204afe753900e51e946758094dbc80f97b1627fd9cf9eda94d38c7b781e6f68fec1803719ae8c28130144f685c92f05f680c6911e4301077d14862b258f72b9ecf844b33ad3bfbf3dc8bbf57d2577684cd43a6d6a11ab15fb7a370540f9ad7cd3969f00d41d7bb091278c484135e22c1fe4c8bb209bbdbcbdafef0013988b995b855f6072f121130557109544b4456fbbaecf415570ee69379bfea07cd1b13f09a71d1f51e97cefc2a30b78ad	t	\N	\\x3407058a9dc7916bc7fab415df4677698807d40a35700dec24740f6ab118e520	\\x13984738bc82924b023008504b578b97b99bf0c2ba7af4d6c03ce7181394e15b
00000000-0000-0000-0000-000000000000	7	01b8dac5-b47b-756e-bf80-44cf4c9bb40a	1	1893456000123456	person.erased	person.erased	\N	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44c8a73ba9bc	\\x01b8dac5b47b756ebf8044a07204afe7b46e8b5a1c6039fecf10b774a0eca53bf106370a9b29f7395fe228bf3327bf63ffcfbbb64ac7827a6eac3d81f0d8a126170605299f886ad13edd0e4b65097049c118b13447ac6da01ab7212704e66e14643d65556fde	t	\N	\\x13984738bc82924b023008504b578b97b99bf0c2ba7af4d6c03ce7181394e15b	\\x72392d05c0a81a3d8def7f2467c12a0b04fd0ecd92135bc64b3ec7796fc732f8
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	11	01b8dac5-b47b-756e-bf80-44d0e4a235e0	1	1893456000123456	membership.removed	membership.removed	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44c8a73ba9bc	\\x01b8dac5b47b756ebf8044a07204afe797835e9c80944dff2625b077650e4a361a2f0c9caf164986a9d2b21b221b6bf0351538116a86c4dd7a53ac137d821797ba1e5441e8fe964934346a505343e67d99671195c0427fb35ca296ae040fa206faec7ca1f2edf7ce666ffdc42bef018c9626723367556bc48dd1312eb11d52353b0f2c2e4840cb36e04189	t	\N	\\xbd56da87d3e7426f40e20994f7376f0ffd18ab20d3d0f8769a06899b5dcef7c7	\\xdd3d237bcd67eaacd2b463aa3419b66f93b7a820acbf6582ac7c472604b8af66
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	12	01b8dac5-b47b-756e-bf80-44d19db7ea16	1	1893456000123456	person.erased	person.erased	\N	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44c8a73ba9bc	\\x01b8dac5b47b756ebf8044a07204afe73e463dea219871578984ba88b385413555860dea9eff7ed22d957db32d3a72f3e409c5ad5ef5ff40409bd464f79e26e97c3001990a9c2a24c87734c77943e5b6826c1e408dce05f41b70b574ca8335d19ded439fbee6	t	\N	\\xdd3d237bcd67eaacd2b463aa3419b66f93b7a820acbf6582ac7c472604b8af66	\\x17d8701c34796a98343c502a3d1c52c97666e76a0d2031c047a8e8f1961fa8d7
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	13	01b8dac5-b47b-756e-bf80-44d423ce54e0	1	1893456000123456	api_key.created	api_key.created	01b8dac5-b47b-756e-bf80-44af80733675	user	01b8dac5-b47b-756e-bf80-44a72cc79055	01b8dac5-b47b-756e-bf80-44a47b0dc79d	f	api_key	01b8dac5-b47b-756e-bf80-44d39f1d0b26	\\x01b8dac5b47b756ebf8044a07204afe7b720228c892b14a3db7a30fb8371fa6d1ee5386b749ca276c08a3bfc1c8dd1eeb64a39cff43a144904091443584e0b9034358c6f9c3f70d9e9ee9ed3abc15ab5b195507093e01c94e76dda86cc1cb3c5dfbe14cae7577078358d0096cc182e2d6f0cce5b1aff4774ca696dfdba166bc71ed03c1d46fec902313a1a6e36c1ab30fbd9e7b91a6f4861a9e07eb8be79e63c3696e27de3f81027e1eeeff1ff829639e20c59ed3c7993c399646f3908fe7227c39cc1db67f83fccde054fb50dc6a4bec0cdba8f5162eb95bbb31b25faad71208ee1b264d7ba2239858e2ae2502116a15c4942ae7d4e973174f3ae30aa36fd24a60e081a340967570299b63d719995ed0f0b1933bc8807a0ee472b287f82969d2c0482075538fe0f967ddcbfb4d0dbadb2327b2440dec5c657fef35ddf4da9054581917db17a17655b8f126e60f44bc02a829a340f2e8e8828a9326b7b38aa02c61f4308041e3cb336961b65f7908c8c0767e126dac3e20074ddaf9f126946a4cc5ce38d31b90f72010360864b074b239b32d4	t	\N	\\x17d8701c34796a98343c502a3d1c52c97666e76a0d2031c047a8e8f1961fa8d7	\\xb3cde9eeb4434b10302ba167b5353d3fe23b50e0b60a0a457723a3673520cb66
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	14	01b8dac5-b47b-756e-bf80-44d64360cac4	1	1893456000123456	api_key.rotated	api_key.rotated	01b8dac5-b47b-756e-bf80-44af80733675	user	01b8dac5-b47b-756e-bf80-44a72cc79055	01b8dac5-b47b-756e-bf80-44a47b0dc79d	f	api_key	01b8dac5-b47b-756e-bf80-44d39f1d0b26	\\x01b8dac5b47b756ebf8044a07204afe7d62fb0541651b460256903b35b154dedfbf241e7dfd47723dc80b938f2468f3bea6d546cb1af360b9e5d1e44bb2af75463f83141c79f91186e66da39809b04c993776452867e6b33b09b3da6fc00f9619a5d3c6b6cceed259214859543575cb52d5e6fbe06ab1d38fc1b5d83521e37203ee23ce86c1bfe0bed38bd933c458f1db258652f43b890b094fe8ac782e62caa4287331bea1011225a828cdd79d1725e652c9536eaffb7755c25b893b4284133ff91d243263172661d0f79d8a19c86c8f6ec2fcab50a70c512c3bd3f7ef62edd6b863e2e859d23396745b3be835d3f4e43f54f9402c34de5b6709839bfa4bb1fc41ccd0f26f240367399911a67daac0b4a5e71bd164e65	t	\N	\\xb3cde9eeb4434b10302ba167b5353d3fe23b50e0b60a0a457723a3673520cb66	\\xf7aee1a6bb80155e3d4db37f2625e32472430ebec73f95d11ade1e641c7cd79c
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	15	01b8dac5-b47b-756e-bf80-44d91c4f1d38	1	1893456000123456	secret.created	secret.created	01b8dac5-b47b-756e-bf80-44af80733675	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	secret	01b8dac5-b47b-756e-bf80-44d829d84047	\\x01b8dac5b47b756ebf8044a07204afe78776055c36f314644edb7347ac571e25ea89e35f2c80233aa81bfea48ea7bd5d7937a3f680eac5e1af977860b804e386b7fb8aa50d8f9ac6234ffba01bb0bc6d83b98fec23d95661b8dee376c4530be4f475239eb9f87300b168ad50795c91bb655c827e62	t	\N	\\xf7aee1a6bb80155e3d4db37f2625e32472430ebec73f95d11ade1e641c7cd79c	\\x128b656c334e108441bc388e08eb981f909346d7e8d47845feb167588d368db2
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	16	01b8dac5-b47b-756e-bf80-44dc3f22a83b	1	1893456000123456	policy.created	policy.created	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	policy	01b8dac5-b47b-756e-bf80-44dbd02aa2b4	\\x01b8dac5b47b756ebf8044a07204afe7e07617c35fc7029e157a7f7ad7ae087a339b71ca32780c56e0598e20796a0e72715a30c25fb9300c8345d07330e18a1e7df48473956418cec555253e024cfe4cc2f43f689ca26098fb4fc0ef724c869781bb0e75f4b519dedb3264a2f1231f8a40219d6b200fa0e9c1c22fb5e05cb1d08b178af31f1a23750411d4cf95a1a9fcaef0f47e598acb50703dcc056879870f86ea4ddb022dde03bca8f27be2701fb02b9d240f9ffc6cc0a718a7ae805afbf0d33e525cbb865b0b6a44f7f927079adb00bef2407695be18622eac6a3f153ff1	t	\N	\\x128b656c334e108441bc388e08eb981f909346d7e8d47845feb167588d368db2	\\xcd7c2e185d27350065d1cfd6e04efee933a7d8dcce0bcaca044d84a5b287b963
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	17	01b8dac5-b47b-756e-bf80-44df05273c28	1	1893456000123456	policy.assigned	policy.assigned	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	policy	01b8dac5-b47b-756e-bf80-44dbd02aa2b4	\\x01b8dac5b47b756ebf8044a07204afe7b7e313147589c83a7028c701383a8a93385d88a49bb89eb8a75fbbeb10ab1cb0ec84cbbbf7658c7908df34c78302ba1c5348e0362dfd2ea550bc7be1c8f827a01057edc55d7d6fbc62b495359de9b344fdc7b9bdf06c15bca89e8f9c73f82891	t	\N	\\xcd7c2e185d27350065d1cfd6e04efee933a7d8dcce0bcaca044d84a5b287b963	\\x60e84feeead5abafe8e45c553b8e749b408b2a7a15c698fab6ba533de7c69131
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	18	01b8dac5-b47b-756e-bf80-44e2467bae6e	1	1893456000123456	policy.assigned	policy.assigned	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	policy	01b8dac5-b47b-756e-bf80-44dbd02aa2b4	\\x01b8dac5b47b756ebf8044a07204afe70b4126814ae087dd3133b47f295d620dbb8916caca84a8486a27691880e01deacff9d43b836ec01b207ea758fe1712349921d6d5e89bf33dea9159c86a297b4e5faa675e9ebc10ba06ff161f77fbb5ef1b9bc6bc06f473411093809b09af58b192b5637757096c2b1460c467cd0dd84cacb92bebe820f3f60a1ba3c1dcefb212db48990abe891c410cdac41c4976c3ca3d96a0dca989f8e349cb77d5e6f3e33af72feeab53690e1c3228	t	\N	\\x60e84feeead5abafe8e45c553b8e749b408b2a7a15c698fab6ba533de7c69131	\\x39615593e6fce4381e2899773ac5d9e24a50510d1379ab26eff41e43d3aa6dc3
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	19	01b8dac5-b47b-756e-bf80-44e53180cbf7	1	1893456000123456	delegation.created	delegation.created	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	user	01b8dac5-b47b-756e-bf80-44bbe8e9ad42	\\x01b8dac5b47b756ebf8044a07204afe74be67bf58536bd2e70d4a7d8764f661072fe36bdea8aaf2f7f8072043826efe2babceaf96e8f5773513d57bab4606975f7b1c11885e3e86b89f3448b42099faf84907bcec8d739005d3723b46c37ea082cde9931ba2a52e6f80f755701d5c09c9fa65ad0de9c6d39bd9cdcf8ffe43bc0d835826acb55b0c3f3010ec25767ad803c9d40c4f26ed6d8ae26724c6cd6d9eead1c98c25fbefb5781df56ded4a8d053aafbdeaafdb09e1660cd6cf53e477493c080690d0512fffd446094b35507983c43b60b0d6006022809	t	\N	\\x39615593e6fce4381e2899773ac5d9e24a50510d1379ab26eff41e43d3aa6dc3	\\xeff53008578f12b98c029c265e87b4b6deba077635d73a77bcd01f968d5e3fc5
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	20	01b8dac5-b47b-756e-bf80-44e8feffefb7	1	1893456000123456	approval.requested	approval.requested	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	approval	01b8dac5-b47b-756e-bf80-44e71f025942	\\x01b8dac5b47b756ebf8044a07204afe7d1e9f2167d8356c43276b45dfaf6fa4f31352c12910b7a3be94ef3d6926d09d952a135cebb26e1a35e9afd6e7e5ce8513a830124617cab88dbbee5d13ec7dc2f6006b5b353784f1ff18600300b149845d42c027902b5e3005f4142b0ddb44b043d93fd0e7de9f49250b313c53480e46baba76cdc68435cd7da6fc68a777e5d81921345007c7f6af5bcb3996dd1889f1d320f652b198f358609f714ec732fb7eda47a4423466d44	t	\N	\\xeff53008578f12b98c029c265e87b4b6deba077635d73a77bcd01f968d5e3fc5	\\xffdf955907a8ae34134b4bc80b8cdd0dc300d23fd89b0b3e9258e5ba551a88ba
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	21	01b8dac5-b47b-756e-bf80-44eaa6b851bd	1	1893456000123456	credits.added	credits.added	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	org	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	\\x01b8dac5b47b756ebf8044a07204afe714750789d2c8f9d1896af3eda162287a42eac37cecdb0f6ab478befd2b698fb39c82020b3c4b0f716abe9b5b96f7212324244ac963255b1e26ecbe88e33c21efa11d705d350f83d3ae8903d2b7bdd6df01522519cc0d47c481eae2d527f7bfb998548b89ad7bd8ae8038e625db9a194215dcbf8fc61d4bb398add41155b922db50	t	\N	\\xffdf955907a8ae34134b4bc80b8cdd0dc300d23fd89b0b3e9258e5ba551a88ba	\\x3e477674d0b271624f1c2470f034b47765b63016a2ab2a024dece76522ca7814
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	22	01b8dac5-b47b-756e-bf80-44ece65c2c1b	1	1893456000123456	usage.reported	usage.reported	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	org	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	\\x01b8dac5b47b756ebf8044a07204afe767e449718f7eb7fe5c6821fa4a273b6eb4cf222f8bb4c2f3afb215609664acbf0259443f280d87f33b7393f2f608e76ec2865961982510ed75c891a059e95dfb030c80d8ceb7e1133136be44f03f3d7fef68f3c58087b255b5d7179b12e2bbe4b4ecb9285129c2de2fab97c87759733f7381cd09f5805ba41c57f784292f90f9485e6224	t	\N	\\x3e477674d0b271624f1c2470f034b47765b63016a2ab2a024dece76522ca7814	\\xbbcb97fcbf6612967eddee5ec27cd2a6d07f8e1ad2245fc11bc0356fd2e02016
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	23	01b8dac5-b47b-756e-bf80-44ee9a35cdfb	1	1893456000123456	quotas.updated	quotas.updated	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	org	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	\\x01b8dac5b47b756ebf8044a07204afe7e1a37cacc230910f248f07a712ffb4a6c468f18fd1a6296c1f1dc05766f1edded8ef3e2b5fbd5b948fcc87133daa3c45776afdd6c548b7a8acb0167b3d423b989830747a607f6433636a2d8feb4dae101aab3fae6166979b87868a323efb0af7366c274b9e6b04c3fe47ac2fe36a9ae47cef4946c6c8013d99648ef4c5d160	t	\N	\\xbbcb97fcbf6612967eddee5ec27cd2a6d07f8e1ad2245fc11bc0356fd2e02016	\\x4c6d6ffda721229641ce8ca079cba02894e7451be6f95b92e842186248678b88
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	24	01b8dac5-b47b-756e-bf80-44f0179d367b	1	1893456000123456	billing.updated	billing.updated	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	org	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	\\x01b8dac5b47b756ebf8044a07204afe797be1cfdcb4deab0487b382e4ec0af8203d7ee43c26c3bfa6e0b43225cca17ae623b50254bc8bb0d4fb41cd86594835d62476c71d9172c0844a7f7b97644a4f4646fb9d2ee91ea464e95c37b5f925dee0b7c5fa919da1a70e62bd2d970761d73cca18c0ff58f12d327c8bfaa7919c7737c9524d0d3b7b615557f5c98255f90187f6c2b	t	\N	\\x4c6d6ffda721229641ce8ca079cba02894e7451be6f95b92e842186248678b88	\\x56bc32dd8a97a544e6981512545c602f04097140d1a4ca0183064d1f3cd933f6
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	25	01b8dac5-b47b-756e-bf80-44f2581c333c	1	1893456000123456	report.exported	app.event	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	org	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	\\x01b8dac5b47b756ebf8044a07204afe7cb4bf065fc273186d08851f403fcc1decddc58113c87b77d42d9703ddcc8b6794a818c688236ffefabe7169a30d9d7e15cce0d33830f96834a5bc3d7eb5cc89bbdccf83a710db97664db7f52f1fb46ab9defba417f745e63a4c19fb9c9d0d8	t	\N	\\x56bc32dd8a97a544e6981512545c602f04097140d1a4ca0183064d1f3cd933f6	\\xa983227526cb70a7410064a5f0986beea0113fc5bbb130c38d2d0a09239f16ce
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	26	01b8dac5-b47b-756e-bf80-44f5f05f8099	1	1893456000123456	webhook.created	webhook.created	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	webhook	01b8dac5-b47b-756e-bf80-44f480e2d238	\\x01b8dac5b47b756ebf8044a07204afe70d6e37fa2e9ed587a9e05f5997260be6d8ee672af62fc9bd475f51df4314fc2dacd2a3c4f2acdc0178b9688bc263b6720b231ec0ae91a55e8e9526d510265bcf3e019dcc14db8ebf6beeb457148e8c9e20c0464cc33c6475c1da2ce65b6fbbd59fe0c81356a600218ee3050d2d469b602253bdb82b820178503290de0bdf2f48cf8bbecd78f3f3f6bbd3c5adf4c647763b69000637856233eee048e6941f154bca4234b0f3f5f61404444ff79bc24271855485c38b01e6be727529d09ec7a635c66cd81f40133f7c93ea29a53ba4fc3b41a696	t	\N	\\xa983227526cb70a7410064a5f0986beea0113fc5bbb130c38d2d0a09239f16ce	\\xc4e8ffa31744afa6ccac81064e9ca793fc66bf8ba934867bbe44effb1d5c3261
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	27	01b8dac5-b47b-756e-bf80-44f7a4b95039	1	1893456000123456	webhook.updated	webhook.updated	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	webhook	01b8dac5-b47b-756e-bf80-44f480e2d238	\\x01b8dac5b47b756ebf8044a07204afe720fd7778f3f325918e2e7473aef849c89e6dc3f2dfbb296ff6d4fc2b43e716efe7441f38bc008444028532f448990ef96130a5ecb74bd9d0de729db9c50eeb56a853e96def5574ac9fa85cd4651282ba1640d4e6f94e5df5c31d1b3ad95fec3860019767f0778887001e70c79d45830893dc36905176845b33899ba1f3da0f73b4bb83b7f3b3df8b03f8967c65a6cf0e39ec1c65e59f0053d663	t	\N	\\xc4e8ffa31744afa6ccac81064e9ca793fc66bf8ba934867bbe44effb1d5c3261	\\xd2b08b5055367605130091897fbe69948c2e7f9faf79673764c3be604705aefd
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	28	01b8dac5-b47b-756e-bf80-44fa40caca36	1	1893456000123456	log_stream.created	log_stream.created	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	log_stream	01b8dac5-b47b-756e-bf80-44f9e54d2a8a	\\x01b8dac5b47b756ebf8044a07204afe7f8f5d3b95c38bdd88762e4df3fbfbe5cce29b47d4dd146268079c1e1c88e6858355c5a0e90512b105e1f3778e06383618651166f42489434ca48aab544c0ff688900a2b5cc623a8d416171fd85644a85fd9b224f0f001632696996281e9c100963234eaffafee9a49af94d5176198e9e0338148649c93e413460225f2f601656bf7b15105e5d46ff714a90158462ecf9053afebd4b60b3a3b14c5c3a2ffb35029f42dae55d61841512ec71320caf23	t	\N	\\xd2b08b5055367605130091897fbe69948c2e7f9faf79673764c3be604705aefd	\\x60687a702b7187ed4b727ccfcd815169a35b097021bb38e496d8e7aabace0da8
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	29	01b8dac5-b47b-756e-bf80-44fc565a4a88	1	1893456000123456	log_stream.updated	log_stream.updated	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	log_stream	01b8dac5-b47b-756e-bf80-44f9e54d2a8a	\\x01b8dac5b47b756ebf8044a07204afe7182285237e61a17dbef6a7c8c907c40ccc77a3e095bc24debebd2c893e4c4be1012972710a5815d9c293e280415d31ab9bc03a2f98c7ec68c3ad35f92339d9c6cee17d582e5f5ac33be6a131d670ecb492a9248189d06de69f3c83e7c4a2eb7ff244c0f48258125d0ac14bdd1c443e56a6972dd0eb9dd1caa50073bd1cfcf2e125c9e31d85a9375d4cf95f0ef15f33dfbc29a69ebfafa061402c	t	\N	\\x60687a702b7187ed4b727ccfcd815169a35b097021bb38e496d8e7aabace0da8	\\x6c4161abd2e9d490c54b82a1ddaa793c6022a6f7f81155d996030bdbecbf4a3b
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	30	01b8dac5-b47b-756e-bf80-4500e1645e3a	1	1893456000123456	sso.configured	sso.configured	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	sso_connection	01b8dac5-b47b-756e-bf80-44fe40129f02	\\x01b8dac5b47b756ebf8044a07204afe7999523b36498297d2aaebeb799b6db254b4f9798cae17a727d1feca719061d3ba0f58b31d2418cd9ee1ac47d10e7d6d3dc870683be292cd5570af39366b1e445128a3dfd633c5fda250590394db49af1a37c112eded846463eb3d1c76c997842f2295e0d284e15c5b6d2ae9b6a30063a4511e29a57ce8e00d1b788b1dcce0ebea1b9b23f7e80c8d232a73cb96da898098176ecc3e17fb8fc2a99ba733b12bdc47734846292e0a785db784d27ae5cd4d6c6a4bbd073dd10ccca52266cced4f2f1e7f092b8328a0abf7e18d99000fc4b7491adfa3e97bc88351cb2093e73e630693ceae7e909826496e8af12d857fea46cf44041379c2a2997a105a579fcb848c671b1bcd0418539adfb3dcc856d26dee85730c5405ccd2fc44a096cabdcd9d3ce576a830a32028ac66a8d87a7cf66b212c31e3e16d3820fe4c8d2	t	\N	\\x6c4161abd2e9d490c54b82a1ddaa793c6022a6f7f81155d996030bdbecbf4a3b	\\xbfaa946dfef6563e8767b8b2e943704d62a40868e287fe39144d208f919b8ac1
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	31	01b8dac5-b47b-756e-bf80-4503cc19aec9	1	1893456000123456	domain.added	domain.added	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	domain	01b8dac5-b47b-756e-bf80-45022b741f85	\\x01b8dac5b47b756ebf8044a07204afe7259177017699228c23fb033013d579c4029bba365221791028e57df8f2cc97cfc52d36d15e89bb8f3891b5f7a6b0acfcf9af56e87e40874e866fb01950365e1ef759423b318029d0b9eb3c83ff6fd74a90b59a034ecf512581d127465860f8083baa9c1daae3a70551ae	t	\N	\\xbfaa946dfef6563e8767b8b2e943704d62a40868e287fe39144d208f919b8ac1	\\xec00454dc11f1b435a3647d30d5318c93bcd4d1ada66d2d9a9a4ab845d570d56
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	32	01b8dac5-b47b-756e-bf80-45046443be05	1	1893456000123456	domain.verified	domain.verified	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	domain	01b8dac5-b47b-756e-bf80-45022b741f85	\\x01b8dac5b47b756ebf8044a07204afe7debbcce62c412085f7cf49449497bcb8866490758e41748f03d51fe03c34ef0e689ff39a3f736a68bb94bfe3eced9e76ebf1d3024464722b5e31467f896127ebbe54aa46ef1b14dee50d7947b0420896a66c4ee9f41f3f1cd0467fcfb0a8c615251de92f38baf6c84449	t	\N	\\xec00454dc11f1b435a3647d30d5318c93bcd4d1ada66d2d9a9a4ab845d570d56	\\x6a042f8c38c8b04d5f9b8acb9432968ce78654b21d1e95ae6062725aeedee8ba
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	33	01b8dac5-b47b-756e-bf80-45076bbaccd5	1	1893456000123456	scim_token.created	scim_token.created	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	scim_token	01b8dac5-b47b-756e-bf80-4506eb4b59af	\\x01b8dac5b47b756ebf8044a07204afe75c76b2a7d68715c9e56654c57b0508ad642f4c3254b7dc5fe7e54f25a4e44e84394610c840a758a8d7e69c2c2ccbbf50d43f8ca8131fcf6795ecf91150b00d55718fa55edc6fbfd69eb8067daf7e6b19295cbe4a4d6ad3c773ba8ea01852fcc37eca64ae8408b653b347cd	t	\N	\\x6a042f8c38c8b04d5f9b8acb9432968ce78654b21d1e95ae6062725aeedee8ba	\\xb30e08d84368bfcc6c04603dc139bcc943699144016b087ed878a7eed2a968d6
00000000-0000-0000-0000-000000000000	8	01b8dac5-b47b-756e-bf80-450cdd683dc3	1	1893456000123456	user.created	user.created	\N	scim_token	01b8dac5-b47b-756e-bf80-4506eb4b59af	\N	f	user	01b8dac5-b47b-756e-bf80-450ab20a2a5a	\\x01b8dac5b47b756ebf8044a07204afe7ae3cc7bc185716e20e5cdbc80fd2381d254503136ee2f5187425726bf9b7ae3351fc0f57e69a091e7bf1e6afd3bf0daaeac708b0621ee54b5b561518b7149926ec5bd3817a80ea5b3004bcc39b97c7fce4d7e1b238074674846df6eb29181c2268ea658110a87e835020e9c2e8f7f82d198c425c5c34d3444bf77bc21f810072106ee84c64451e0bacdd3506f05173daf17b8fae33a569911ef9ffd9c298a3ecaa4dba84ee0aa4a42e	t	\N	\\x72392d05c0a81a3d8def7f2467c12a0b04fd0ecd92135bc64b3ec7796fc732f8	\\xd8b66d9d4d0a2a5044f783b18fc4355415d7dfaecc07bbe77c6595f50f04b432
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	34	01b8dac5-b47b-756e-bf80-450df98e822d	1	1893456000123456	scim_user.created	scim_user.created	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	scim_token	01b8dac5-b47b-756e-bf80-4506eb4b59af	\N	f	scim_user	01b8dac5-b47b-756e-bf80-4509f99c01c8	\\x01b8dac5b47b756ebf8044a07204afe72ddc8f3245b3785954bdbe9c98cc2b6b8e2ad76729394d3d645e4e20ad6243b43436200d92ef02803d30edd6d47f86b5161fe9fd6121e8ade6e72bec6da9fbe5404342feb563634fb9a9eb0ca9eb6c20bd0e1cd6d555fd3e64f0159d343c73a9b3eb8525537a31cf5ec1c7716129197e27a6121ee45d48d691951931f0cae834b7a654b545169ac92e43eb643870707c4df409938dc7371290a12f590853b60cd660276bc91987bcc47e	t	\N	\\xb30e08d84368bfcc6c04603dc139bcc943699144016b087ed878a7eed2a968d6	\\xba4b06da7a1f87cc6e921a35044521ba162eedfe2cb00a2671671cb77e0c14f1
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	35	01b8dac5-b47b-756e-bf80-450e3a0dae44	1	1893456000123456	membership.added	membership.added	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	scim_token	01b8dac5-b47b-756e-bf80-4506eb4b59af	\N	f	user	01b8dac5-b47b-756e-bf80-450ab20a2a5a	\\x01b8dac5b47b756ebf8044a07204afe7409926251d054fcce1cfa719a5e68ded8499216827662b79b14ae9e60d203ee10c61641b4e6764e3489ba3c2dbc3041be2570bba19ff436399bf3734edcf2b8d58f1ac5ef03f470d2f3d15f2f5657825a949800a2045157a7e1d492e0a20776cb0288c8e240a3b9a2cd6b886f5f9bc2e7db938cadfb27762e07c	t	\N	\\xba4b06da7a1f87cc6e921a35044521ba162eedfe2cb00a2671671cb77e0c14f1	\\x4056c357029953f066edb34940e36c4db7bf45fb18e3082831bc7d16d817a130
00000000-0000-0000-0000-000000000000	9	01b8dac5-b47b-756e-bf80-45129a6260c3	1	1893456000123456	oidc_client.created	oidc_client.created	\N	system_key	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\N	f	oidc_client	01b8dac5-b47b-756e-bf80-451047e22940	\\x01b8dac5b47b756ebf8044a07204afe7557422207ce39468f601cb6fe6766c16e253067e612a4d6384599618adfcb0354f0a8eb250560bf84e12f9951054257e6af1f20fbcd10d0299c0a038b97d215f00fba5ebea3c17b62e6ac578c740b11dbb13fc963774eec0fca2fc488b09fe2ae13c5bc118993ff18b0b692a450d2c34b3791dac7e7cad4cde9d117788a4c1bbcaa17f6fb11b72028f59bd9b659c8926a32ea8a3e7ea3c80796f5e9a9f08b24491bfcd36be90b9bf8ac886ddd411cf9cfca05c29939abd46b827b3a19fe70330c5e3cc6bdad38995acc322d64975dffccf671624f83a175a24a5cb3c97ecd12c1aca3b76d483e9c507fb70c5b25b2648703a78c43c0e5a3a4e59a011f19f	t	\N	\\xd8b66d9d4d0a2a5044f783b18fc4355415d7dfaecc07bbe77c6595f50f04b432	\\x9ebfebcd053a7f50fb6d3e63d442750badfaea4e36053ce1208ee87f04b88ac3
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	36	01b8dac5-b47b-756e-bf80-45156ddda9c5	1	1893456000123456	membership.invited	membership.invited	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	user	01b8dac5-b47b-756e-bf80-44a72cc79055	01b8dac5-b47b-756e-bf80-44a47b0dc79d	f	invitation	01b8dac5-b47b-756e-bf80-451482608f5a	\\x01b8dac5b47b756ebf8044a07204afe7d5a73021982eb3e3041e260e18cdf124c9d13571eb06e4d992810e95028332752c1e55e491bdc111bfcb63352cbd1b3b86e41d3bfa9690aa931dcfa71c3fe7415c68077c99f1f44fac2d52e2106fd65d5b6ef3d2924529f49a4418bd076ebed07dabbe12a43ecd597774da4e5ef5e93e252e0c65237139e23c55e9c6f3deb17992580e4a0c5c56542966f769bfb94555c75ad541255f9726f59a23766df35712386d851216e6ed5e3190eaadf94f80a80f934705b4509d46ef1429084219a534bd59d590c6d019c286d418d1abb03d1e2a42eb0fd15f7233ebcd	t	\N	\\x4056c357029953f066edb34940e36c4db7bf45fb18e3082831bc7d16d817a130	\\x0b3cbfd9fc3b29dec8ad42be431e768310498154cb9e6c84c60e9e3ff9fb0d19
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	37	01b8dac5-b47b-756e-bf80-45171c2089ee	1	1893456000123456	mail_server.set	mail_server.set	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	user	01b8dac5-b47b-756e-bf80-44a72cc79055	01b8dac5-b47b-756e-bf80-44a47b0dc79d	f	mail_server	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	\\x01b8dac5b47b756ebf8044a07204afe738950b84cc4d62468091e3f5443199f56f7a66a63ab8ba77b3b339a783a79621ff1a30a08e6a611b0a39627ae9cafe8c94d650731a03b89a49495b6dddfda472445692fec0160fd425a7e04c5f94f27a287f1883b760af5362fd7d441633977aced3c2010224b63c08b863f3cbe7c5284f80cfd0db557803fd1bd787b1b1	t	\N	\\x0b3cbfd9fc3b29dec8ad42be431e768310498154cb9e6c84c60e9e3ff9fb0d19	\\x3960d3c2c2a153e12674e6374ed50db19625626b108185afe7e3e2d131ce814b
00000000-0000-0000-0000-000000000000	10	01b8dac5-b47b-756e-bf80-451cab943fb0	1	1893456000123456	user.created	user.created	\N	user	01b8dac5-b47b-756e-bf80-45193f329448	\N	f	user	01b8dac5-b47b-756e-bf80-45193f329448	\\x01b8dac5b47b756ebf8044a07204afe7c68dc71deebd43aa0e3a3011cadaea1821bc02fbf4cb0cd2032377b54698a3d3b8afbcec0e7b8e5d954fb1f8a66f3090630db4cd3a8bf71532c2842bbc58471e485ea66381714f449f36805713d83d429c4fdadde33316980ca41b32958f8cc8238fcaff6a99ad7d9e3e435ab96e8377b6a482ec10b0ad2135c428f129b7f79d5f0ebc5ab93edde4dd72c26c6807f121e3de9a7ee6a8e2a71a4adba94f7686ab82f74f7d8c8975ff44	t	\N	\\x9ebfebcd053a7f50fb6d3e63d442750badfaea4e36053ce1208ee87f04b88ac3	\\x814e7760f1e3252c40f08ecc5ab0fa3476c167991b879ae08b12136413cdcdbe
00000000-0000-0000-0000-000000000000	11	01b8dac5-b47b-756e-bf80-451d5e597031	1	1893456000123456	user.signed_in	user.signed_in	\N	user	01b8dac5-b47b-756e-bf80-45193f329448	\N	f	user	01b8dac5-b47b-756e-bf80-45193f329448	\\x01b8dac5b47b756ebf8044a07204afe7866b73a244503867021d5475985effe8d49ffd54aece55cc64f8c2b2e7afba89b765fd3bcc6aa21882084014011e3b00ae404c6741d02a060230f785876291f702a0e40e435456bac9218afb023de4d9900f42b20ebe895978a4b6ae2f87817c493c2f7a3667cb4eacc0d28d16ab6e975b8a6e9365a519e3aeafae06cb7c32c322efceae4650835697acbcf27af308c443abf7f7	t	\N	\\x814e7760f1e3252c40f08ecc5ab0fa3476c167991b879ae08b12136413cdcdbe	\\x355589e5b14ba5de016c2b2d54d49e3be2211fc885af429b476d47422a34799d
00000000-0000-0000-0000-000000000000	12	01b8dac5-b47b-756e-bf80-451fa40605e5	1	1893456000123456	totp.setup_started	totp.setup_started	\N	user	01b8dac5-b47b-756e-bf80-45193f329448	\N	f	user	01b8dac5-b47b-756e-bf80-45193f329448	\\x01b8dac5b47b756ebf8044a07204afe71c1e84d1864b1d1ff9b2cfc512d7df4f02a2669efe46cfaea6adf3fa31bd11120693dfa577b3c057b24c9678686d5cc5011c1db2be3e9d3484381255dcec0ab7dcb9ab7015a665d24095878575b387023974414ecc79	t	\N	\\x355589e5b14ba5de016c2b2d54d49e3be2211fc885af429b476d47422a34799d	\\x02cec211b1e67ced87a8c683a78c66b48e68a24fb00ae0ad04c1cbf79ce2345e
00000000-0000-0000-0000-000000000000	13	01b8dac5-b47b-756e-bf80-45210683e49e	1	1893456000123456	totp.enabled	totp.enabled	\N	user	01b8dac5-b47b-756e-bf80-45193f329448	\N	f	user	01b8dac5-b47b-756e-bf80-45193f329448	\\x01b8dac5b47b756ebf8044a07204afe7bff8cc2add2223e0ad75df0bcfea2ec91c52e2a7723bdf23803a7a0040ab04969295694c4a3bd6565cbe68242d7f11920331884eaa9e0d9de6270428e5f426a698196b30fff32a84605676350e42f0c63bde4bb2fe30	t	\N	\\x02cec211b1e67ced87a8c683a78c66b48e68a24fb00ae0ad04c1cbf79ce2345e	\\xf0f5d7ca62b9290587d44de4c0eaaa251690d68de975fe7fde6bc3f0b21fc3b5
00000000-0000-0000-0000-000000000000	14	01a2a8d1-baf4-73b8-9974-4c569f167534	1	1798128646898834	orgward.database_moved	orgward.database_moved	\N	operator	\N	\N	f	system	00000000-0000-0000-0000-000000000000	\\x01b8dac5b47b756ebf8044a07204afe7bfce12f7d5a428aad413c27a84d93c3ab75f7dcf3d046eb50b480cdbb63690616162dd331849ef76051a3cd11f46e73d18b5df1dc55406822149765ce952a1862950cff71ed95578a17ef95544919ef84a5ac6c4ee80	t	\N	\\xf0f5d7ca62b9290587d44de4c0eaaa251690d68de975fe7fde6bc3f0b21fc3b5	\\xaeb39f34719b035b2d4eb8d6ff3afedf632e21efdf8cd894f3ea4a06540632ca
\.


--
-- Data for Name: audit_people; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.audit_people (chain_id, seq, person_id, digest, sealed, ip_address, user_agent) FROM stdin;
00000000-0000-0000-0000-000000000000	2	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xd4abb0efbdfe9acc4fbdbb153307342a379dcd9ab2ffc30cb050985f5df09058	\\x01b8dac5b47b756ebf8044a07204afe74a86ec2b7cec7d2ec40d7d82b7d125f62113fb92f78278e95b9245229df7ba4e95199f43e44b0b75df2b309185fc8bc147b48dd7097cba76f0b713c7097a226cef37a77c724e9ad08e2d1b3c2b48810787cce09dec81d7cd50e7bfbb963847eb6a382f	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	2	01b8dac5-b47b-756e-bf80-44a72cc79055	\\x982fdbe829f654e893d30f9a947c2f4b24984a8a174c426f2ffe1238f4f50aa6	\\x01b8dac5b47b756ebf8044a07204afe765e22ec72541dbff0a6fa05e08230e38aa933d485d2ab9ac14c441e872f0bcb9dafb0f3e14963582d7550acd72e1abe2bb1e147cc4c3b5e2fff4efeeb92863fa1736bdf3fce218ebf83a4005473686c03fd542a22f401a3173ee091989a670c9d7e2a3f0546506943617521993de	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	1	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x447455dd9f1d690dccc11ce09c5b9fa41bc7a604679ea643b5d34096f4ac8748	\\x01b8dac5b47b756ebf8044a07204afe747f2c27f4a5d6f6f29d5edcd6a093f1bc52ab4c11da1bd72a715c46290731d5376021c4124b9de5e765de87a8fba5910cc8993e2a71846d26337bb0eddcbd31015b5607fbaf7dbf877d90aa8a8c18e12a7a2173187c1151166201bddf5aaa710fa6a83	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	2	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xb70c817eef17a752fe5ec17de60f4fbaecc9f410ab514cf4b36281e4227b7ddb	\\x01b8dac5b47b756ebf8044a07204afe7a015af7a07e3dc71a4aa76f8f79c314f12f5ef7e83a7805b25c1a0eb170021f6dadcf3489a6b9f350b50906f0acc82122aa35acb9fac29fce5f66293f355a967d9f800806bb68afce5026b4e0f3e65ae88715e4be0a2fafccc372a70d8741ffeeb39ca	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	2	01b8dac5-b47b-756e-bf80-44a72cc79055	\\x4a0e1fd92f11e304f4106ebbc87c8492210615e218fb2ffd32cc03ddeee3c6af	\\x01b8dac5b47b756ebf8044a07204afe70ae8b68e638343c6601bb359d9f35fde730f318ee6873a42a11cda4ab1fd4bd80da215566728d4a9d88e0d2911549abec2b6d6ee0a029f514d29a7317b8678991f1de41edb375cb7364925ab58aef9abc0b7ac585867b05213899e1b0646f3b2dfc638e4257261fc6ec2395af674	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	3	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x21288c7a291e7659154e585fdb5ff982ce075e3c5d430db5485d23cdb6d1285b	\\x01b8dac5b47b756ebf8044a07204afe7ba8ea0b5a94167da0687d6edc1f5acb752a50b0617281206b9ded2151685e7756c6e644f7e5332d0f628176ac4af68365554e2e4855662b99e0f6026356d3849f17a8f69d71aad50adb527649deb9eb9a1182c0a293ea9f60479021cfa08d404e4fa83	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	4	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x7a8e6a6b4e57ef22935478dfbbb314d4af6e759da4c5190a914ad2b24eb50d99	\\x01b8dac5b47b756ebf8044a07204afe719b5828158698dc30d85c83fdd2b8723e8fec57cdbbc654521908d6966327b9a30ff8ac8f96395ff7fba961ee20631d7ae87ef06e3b4a1dab6c3cb5b33049cc521a08c6e24b02bff6e05bd7fa3e1e2ac0d2e1880b59cb995af3dd49879f82dc17f9319	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	3	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xe1f487a1b2e5a1ee2f4607da152468bb55c8f4535b92e582fc9f2fc0d1ec4bd8	\\x01b8dac5b47b756ebf8044a07204afe73224c10478e4f788cc78c68ec42153d8707cd8edc67b3772f93dd6823f52c5de80e7e0e9e0430d4dc163f6ab7a853ea42aeda2e933b6c7f45257936657e4d99e665682804197a48aaef558777ed023c26659ceadf3e6b3b2ddfb9182695216ecbc2b60	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	3	01b8dac5-b47b-756e-bf80-44b515af2899	\\x48804690da3b9ee7f9e6f046ef614c08f91f6ea6e3772e92f78c9618875a838f	\\x01b8dac5b47b756ebf8044a07204afe7401c96915fcf05dbdaf11400fd7f24c528ef6c2f31871367f0cc0968fcf812a350de72f7043b4f825085abdd0f9121978149d8c76d0f17bd6ab806c8cb2a0b7c580a6d9c71494ecb8a33072c5bc7eee51959939dee64aded28757419d6a7c6c802ed61f651451b025d7599babb	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	5	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xdf05fcf9296b3eb8e84c5d33fb9d0325388ac13c7b88aa69c9bf7ffde4ebbe78	\\x01b8dac5b47b756ebf8044a07204afe701b7b774c4784ac64c14f4a53e246ec0b233972305af5424f85aad0f91b580576c5df8db516189802f88971c4b063009995c2c7e18a24a36763609f6b698678df2e7c72426746835deadaa1f1b64fb5c0bc0ba1c468a30020082c51e212a65ab672894	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	5	01b8dac5-b47b-756e-bf80-44b515af2899	\\x7cc66a85f9bba796a4f880ca0ef00bd0b1ecb1d51f0a774a5b4fc6df9d86473e	\\x01b8dac5b47b756ebf8044a07204afe707f8363538f3ad19fa9af5bbc2de797d94c73f631eb860887fadbc7eb11d341e9557dd14e92e811e36d480d58402f81f602bd9a19e26e26438f55e0ea76c64e84c0fe76d19092680cb855808b38ddc8c5e88bdfbe0552c3b7e9e944d418343ebd92f5cb19f05e31dd15d2e2254	\N	\N
00000000-0000-0000-0000-000000000000	4	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x464adc684f6b73861be30d03b7b4c4d15eaee0bbfdf83146f2253a6d77c07f90	\\x01b8dac5b47b756ebf8044a07204afe762344595944046d0079327ce0c2ca045a6ed15f2c538e769b60ad06828fb0063b7a782edd5e344f5d326defccaa88d227a8b42ad999c601c7cf15534d9e9435f5d0c05e47259137b6cae5c003efb87ff647b36890a50863d490aeb23a97b10306ada10	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	4	01b8dac5-b47b-756e-bf80-44bbe8e9ad42	\\xdf7b2e68c318be30e8e60dbd817d467819814a56fc996b175e84c9330ccfa763	\\x01b8dac5b47b756ebf8044a07204afe7da1997c39d01977f5846db185382aa151655b63320c97e4f67600ff585fa820054460c1b9ca9a6d8ae24f60620dd5301c85e04f5eb273d0f323e9039ff112390a89f94878f6d078fe06fd6edac38498f39862fb767f8273ce7a54aaa3a2c4c446b9caa45410b6fc68314edd467	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	6	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x7160754872e24881a13b221347414606525094554e43bd50f52cc54fc423905d	\\x01b8dac5b47b756ebf8044a07204afe702351c4fed5478949fda26ae5c7e05cf5dec2d03bcaa29df3153b0cee49d9b7546a1c67432db36223481b29ab8975168bfbd2286247599c47b5eaa3ebbe420331ab1db0ea1cc00c348f109a4b94215b78e9833f220b1329f5dd0c2d7f47b7fa2581073	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	6	01b8dac5-b47b-756e-bf80-44bbe8e9ad42	\\x0ca1256107b1e48800cdd9bdd3b24d79f104ee5923a4df61255a19c9ec5ca643	\\x01b8dac5b47b756ebf8044a07204afe7afd8f7aea7900fc58895de4557fbe1b49e0e7cc30cb0ae04a0d101f5884225208d22541480a7b92e750b77994613670a445bf3d2763ecedafe860c53d3ac1df5cdf70c4473aa0269eea2705f343bd95b9d2936096b426772e77509e8c1a124750d95d4ff8f5b24f4dc90ce1b85	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	7	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xf31138ba17c0a26b9f3149d1006d66f9869b354bd54ad2ea7a7f74a6c4c2092b	\\x01b8dac5b47b756ebf8044a07204afe7d444c8212f1f716d4a4fd10e2ebb165f6832fe0b5cfd04eec316699a9cb7f2d93174d89362e5a15eeda62f9c77bb736764575224e85092f3e32c04af25745a4fb99b7cfa4599d4e8f988b0d7fc4e8cea0eb610bf54956bad60adbb45bd10e05831852c	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	7	01b8dac5-b47b-756e-bf80-44a72cc79055	\\x9ffef21ab00937604d91d122316100f8ade01b0dac4d917b948e795829ed26bf	\\x01b8dac5b47b756ebf8044a07204afe7eb5db5e69d8ea89c92eaaa2821c9a2b8b17a12c57c7480c11eac9cea3cb7a4a9d5864fb5ce1e77cbded7ba1d44bb2dbcc0e6475bb7f59ece2e66b17c73a1b5eaae31543a6a30f6358938a476ab1c498928e3ec733e40d287da1ec00c0a7854ad6eec53b1fec0411d5d4b130d8d08	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	8	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xf94d7f9f66f5b981e5aa05d79d9694723800d1a282fd6cd6b159634d87cc1d2d	\\x01b8dac5b47b756ebf8044a07204afe7290f126eb6c69a5ffa16e946dd4f73593353f2cf19b6ef4df0cdfafab701ecb364ca8e91825b28ce1e3ec3c670a910b7feb31e4e95e829ffa746712155c5c4cfd6468d53d3648797c06de767f0c958580d6520ce4126151c513736e633639bc20ab0c2	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	8	01b8dac5-b47b-756e-bf80-44a72cc79055	\\x3b2beb4da0b7ff6a42f5c7661e605daee30c19273429bd1a4a25be10c32f2b34	\\x01b8dac5b47b756ebf8044a07204afe72bfa3a12d9aeadb8f7845ce3eb2ae44182dda30cccfffaa53e28f8ee2eb9ed2a9a3ade014f1aa92aaab56961007683da20c5cb01da24de8be2cfcbd591502bd600fedafee2f51ba31650fd70170a5ecccfd4a2ad75070cf422c831f7f6b8b3c788b74f5028f12301465ec55f0cf5	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	8	01b8dac5-b47b-756e-bf80-44bbe8e9ad42	\\xb00087bbeab335ae5f2801857b56ac12c4a2c452f15191071713ed5f485cccaf	\\x01b8dac5b47b756ebf8044a07204afe7bd49ee53f7d0fd8baadb465b6906fa0653d23bb056cbb579c9180ecc9cacc1bfc009881639616814aa3ee38ebb02615390601916418153a1fb7a0064e6cd777388010f4359521479cdbe464d0a1186aed62c834bdcbb619f3a71ded97dbb6d8136681ff9b3dd4607c1c1f48c9d	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	9	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x83d5109e68f251c9a6981cdcb542159a7cfa0f42ccaefea47c1fea5c1adb83aa	\\x01b8dac5b47b756ebf8044a07204afe7bb4b8c8c7c62cf29096adf5cebef18c7d058fdc55afbd194f81353ab3bbe276ced12efb473caae63106825cdc766583fd69c57e83b02aa248bba2a99490941e3740536244653fdd0f4abde4f13a92fab7c43b76ab4cdcdfc53f828a2b1eb68030f4ac8	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	9	01b8dac5-b47b-756e-bf80-44a72cc79055	\\x493b1b0f97d30e28037c917e7a60375da862f3c69ed6942b8b935b9c4d361451	\\x01b8dac5b47b756ebf8044a07204afe79f69e7d180af25e8ef7ac91c317c764ae9656807c3c645b5a1e37207a85ffd04c623d87beec89f03be304f459bdc987844aa148dcbbca78fdb24ea3e8c7782f00d6eb520610a6df27f8dbec8e1c4194bbfc659ae7f2a73d8291ed6d3fde6e3310b37cbad971dd840b8153ce9af01	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	5	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x7cec22ce4f8f4efb29131618fd3f03029c54d4b2bea16768a6d4ec97004fca92	\\x01b8dac5b47b756ebf8044a07204afe7ad288f097a640d436ba7b0d644a82c2363a06d8fdea6aa5260788a85ddc074d64ff3a834e8a5c5d8ca4836bc501b0d7f869fd9ee31ade069a201f22c5cf586fa457a5f5a334e01fd9037454d044807109981d35eee9ccd35f7943465c644d77bb82c71	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	5	01b8dac5-b47b-756e-bf80-44c8a73ba9bc	\\x5491b512e9f353bec737b8c05f6cb12ff1e1e7ace79fbdbb7f5869cac257d3a1	\N	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	10	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xc58250a4e9e292a1dcdc4d61267e9b9c2998b15e66d8e856cf50d89553e8c372	\\x01b8dac5b47b756ebf8044a07204afe74a8ee039f33ba9527ff7011cae492db2cc99b06ad158c5892c33c5b1af3e523138454185e758b7dcaaae053836f62be529714caf66c7ccb6bade8b962a39d6afbc353bdef745c20b50d2ffbb1e8f0b3ff0bb30dfe7f58dafb1792db3613d8db0144729	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	10	01b8dac5-b47b-756e-bf80-44c8a73ba9bc	\\x358d463e42685ab7749d40c3a2ff83e78d8d48c78e9a02825e07318b01c685cc	\N	\N	\N
00000000-0000-0000-0000-000000000000	6	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x89821cff2aa7d68ea406f57704297f27cffb114e244b91eb75d8d926e3bb55d7	\\x01b8dac5b47b756ebf8044a07204afe7151a6823adf42da503879644ef10b5b51d83dd66fd598642a3db0dff1fb0ab9fec129079ebb65368b3c48140ad2c8cd41f640f8cfefe63783caae9badaa05218b0dc680546f3cf6ffa871b526910f920a93485a40fcdb8bcfba91220ea8d41e3e109ac	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	7	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xc96ab6934d36bb96bf03f67d8d109f0e06a96ed1bbf0960505a4769453f95902	\\x01b8dac5b47b756ebf8044a07204afe7c2f7acadaceacb8e5399324507c37710bfa91576ddd02bba040287be87a0fd72b75bbd060a7771187b30b439d29541a8ff47334fb892aabf076d67815eba9c7b3a75154b8a68a464bbae6babe6a6cad827b12e4ab76654a5145629a147be26dfcf68f2	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	11	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x3a4cd273bc4fa988caf91189b577eaaf1b1ab11e42aa2cc727b8a7e81c3454e1	\\x01b8dac5b47b756ebf8044a07204afe729c1fd0e8ff208d1412eddbbc884fdc138e0493f1d1c09b2a82e1ef334425d97b3173f030cba7eedc4ce8d7b36ea78c2b228310d87501c2421dad6984b0ee43142558231acc37a0d649f5ce2a954c6c8353b4571d34c37138d34fdae4f4ca50a582dcc	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	12	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x93ec1006c04372e9003ee9cb99992da3a918d7448e7367ee7db346494df8ceb5	\\x01b8dac5b47b756ebf8044a07204afe71788288d197f12f432c4c2a864928c9c6735f3922a896af2ff1e609b9846b3bce98201ca6c3b7632bda102adf8d9108048fdbb9bf581af7db9260ec3acce77bf326ab752e9863be3e3024bec4c329f1fb22993b6f16c8f15e499da1674391b0f468d7e	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	13	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x3d6837f35c1ae0c6d6ea31f9e1d39404c644d79fbeb2b495c91e8d8cfd60e7b1	\\x01b8dac5b47b756ebf8044a07204afe78ba365be2c0f61d69fd18829034d571af8c6828381cc4f3d3694e3c893bf89890a68375bcefb3f5b5f259a7ca9d954997ef3dc5c382f60d1e21c47cdee4d34ee12e2e8979fa1766706858c183c120231d9a62ca33de1d41942d71f7b219ff0dfd42468	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	13	01b8dac5-b47b-756e-bf80-44a72cc79055	\\xcb393f5399b8ee12d14a2367fcb08c73a7661282a58dc6e3edb914b644c8525c	\\x01b8dac5b47b756ebf8044a07204afe7aa53475b8578a104d48d450ddd4ebae913ebcfc16fa5a0d8b8ef5eb58a486745b9f8c1b7caa285eb943cf48d869312f154fb0c5200cf6ebb39086a4341d2ae700363f9e740822dbe3e38696ef189abf7ad75a08cc24cc8529fb94e9fb4830e648ceebea2c39b534361be0841e846	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	14	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xa3896a381cbaf7a795db558efd4124ff7b3d77618eb7131ac9caa2444771c852	\\x01b8dac5b47b756ebf8044a07204afe7feb233c8731648de85a6786ca767cbbd593d8a2ecfd97bc9dad2f7b92654888fb16f577bfd1e5bae22007cea62a76f58c94b3800980e0072e45f2e9887b9e3bdb4ba0757ace227c9f1e4af6f249fcb01865797671c0a3c175749c87bb462079a8310b4	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	14	01b8dac5-b47b-756e-bf80-44a72cc79055	\\x30d9e4f7c6dd002309f5ed3f5d08e4c3bf7fb8376cb1ead8caa5b615a80a4784	\\x01b8dac5b47b756ebf8044a07204afe7ea0f7e7cef93e158519d6f68305b32bac0277cda31e87ba698e10a7072808288440a1652d0566564e5640f2357ca7cba7c61d769b68d5cb99cb02d0abb18244539143b015c676244884f2f4d4167168c76e36425b21b5ee4f7c9f4424ac49c6afc28496010cc3e34d5cc24bdb200	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	15	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xa1576a1f371deadce2862139abe9d4a0d47bb524fa9974faff77160597abefad	\\x01b8dac5b47b756ebf8044a07204afe732769ac376db8d34cc085fb5227e67b5a3f0082657356522e9644830edb950e05612c949a7ee13242e1eb175b85a26b878a1565a03673bda924213b38e0bc80e5b8f7da487f46ee73b163a8681dd3ac5b30e0de032308417c7cdb20c15a1c9e3aaa136	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	16	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x8ed2a61ae782f8f4fa972e2239dea5b83128892bbdae39de842aa4f269b1d00d	\\x01b8dac5b47b756ebf8044a07204afe7ef0293684503a06e857750d27b58b82b57f1cf5e0dee65bf63689bbc7362054e4612d4f4d7abc347e251742dfdd0f3c4c2b678a8cbe1dc9b8ea5a64b9c6f80ffbb450b5d2c8addd9784bd666565fadddcecb87e9157a30cfe4323e3a833d8a96a8a40b	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	17	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x54e8c0f64001de46b93f84985623fc97c4704e9662d565e0412b4ee3bac70213	\\x01b8dac5b47b756ebf8044a07204afe7544dedb8214316bc5bb48cd78da76c993ea5a2475d541731234cfa176f2d143a90cd83a1208726200e83156907c6836504ea1b9fe38965e09a7a1244376f2cced42c9da04711d62ab9efda3ed7cedd83af0c2618b7df07beaf7d071aadf246ddf49ddb	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	18	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x3dbc2ca50fbc26578088dbe47205f56b5da949202d73d2139650cad2e398c2a9	\\x01b8dac5b47b756ebf8044a07204afe76d31f85a2328c34cbd20ae784b4c6929ee957920763f216560ffd18eff7dcd78c80de193db4496dd2c550f104a4e521b0dc7c92ee45804f2bd9226af9bcebbaafaa1d6e42e530e8a7d1dd5852bf4666c51f85370760177d3d3b8944d537c7e18a2bc21	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	19	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x9d540166fcfbd8373d2c80a0c8e752b0df1255a4e6b81bb6fe18183b1a3312b7	\\x01b8dac5b47b756ebf8044a07204afe7f0eedf2a2abc2817add38e4768ea1c753c18339c3d5804ba9eb22d48df5955fd6bd483fc34dc251eb185eb9578b17c8b075f1270314e8696b5e5d821bae94d1285e57a580bd7f028d22349eb11d63e288dc0b2d4a480859a4095e7188daa62bd2d481e	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	19	01b8dac5-b47b-756e-bf80-44bbe8e9ad42	\\xf624591947f96f4cbee1021cee3a9c83d2c0b6fe3ee600557c49ab6415631f2e	\\x01b8dac5b47b756ebf8044a07204afe7da5d1d1e99bca6b1f3cc16354b195e79906ca8bdbeb0a7e1e8972be2fff19cd749aa4c73323701d3ac9235d2bb4f3ee5b49fbd3425b973e892e484233791a2ea332aa63b186b6f043546b6b2d387fb3eed57f6a0070bedc5fb993bfa5f5cf2aa49b8c0c7e84bb4f936bbdf7690	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	20	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x66ab4e6a8a4140f179dbe55d6a35506a327f7b21752ed81c57dcd9c3d4ec5085	\\x01b8dac5b47b756ebf8044a07204afe73acf0a62721a7f0d6262e4632081229ba0161ddd60a4bd7b32305971683549b6f2fa38662428e31a9916488adcd0d8a55cd37365d55854b1506ad9e3b5df9f82118e3237d1777737bacd0888b0bb5f1f918a308baf69e80c43c645293b5cb2c83d4507	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	21	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x0ceb387a713cb9b503207e6afab62401b6f4dda8fc99bd841c0fff7d89383f68	\\x01b8dac5b47b756ebf8044a07204afe790e7f3d4f2d30ad09e70d7982426b7eacbaec126bb11a8056f31a52e94a1ad8672cf84c42a740bcd3a226a510d34894d3c16fed198c7d40453760cd2d9a4fcc23e6280c90403e1a999c11213f5f20ab9cc67216c0165a25c9d9acb8439cbe71a4f7d4d	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	22	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x6b3d207c8bb2d7939719837e27920f0b51b52b87ac206ec573c429229500b261	\\x01b8dac5b47b756ebf8044a07204afe79683092ce05cc68a1d6d1543b29893820e4050b89a740d80ff8eaff3f7d1ebac3befb4c43b94dfcf4565af14bd41c43394c222cf708c7aab1ff6949d2152c25e1068948b9c354a53cb05d020a48b6d9c11c45a19388b8a7cd4eabc230d4d876ca117b9	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	23	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x16ab290718690b9543e562acdf3a66a2ff4aeac16ea78af26c52a8005a1105eb	\\x01b8dac5b47b756ebf8044a07204afe7b10c0c7d2a1dca0f4f56c7f18e5eb567ec58f02e8595de90aeb943a0199d92d807715500da624c2b16c0731ce4ba4a4d6e23b316245e4296e39a285d68cc818a39fed24725b1700732ca5edc89213513ae810074649544c08dc76097c2dd0f8123fdd4	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	24	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xe216e82e118ab559c205da554b572e984043dd8b6008d391bb1d7ff78827554a	\\x01b8dac5b47b756ebf8044a07204afe7628d5ef1df5af66e0ac8950f37c9143374fa090dd5a50c01861b98df0aa7c95607e0e024706e81ed7d9471a1aded0d3e86b565862de96f64ab6135db1314349242386e7811040d3ace5594781ab2b6131ab0b7f845d8cf3291542fdd374c0ef8b48d06	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	25	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x0b6a74e93913aa87f30a47ac494b2288d9b002ecc48607ca73f51ef1fc2530d8	\\x01b8dac5b47b756ebf8044a07204afe7efd5859409f5898271ba5557a386c2dd7e558002f3260e69e46be20479da83d2ba492060443987d9f35b6217d62215b88ecaa13a04e56411d9d1b5b5d1ceb7075ca7624ab78c18fa6f3edbeaa88763023610830f4c5a9c6af8d226e69621cf8fb70cc4	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	26	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x4d6259e592344deedebfcdc2e5ed620e1ff7b478487a1993c1b68892048fd16c	\\x01b8dac5b47b756ebf8044a07204afe7a5e82c56981d8890fd963b5339cd54db9eb0ecd78511c50b9faf7da2d116f63974ae36523d0f4c90e297c6fc57ee507b24faf4f1ce91d26202cae7ef506a5f1889145bda974a5af3fd556bf0beadc305431d2b6efa370800a82ea1ae3ec9f9ba836738	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	27	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x87b2bbd8a8cf1ba325e8ad8bcf08e70e5af8de3d7e2d2d12e486a64ea07b7029	\\x01b8dac5b47b756ebf8044a07204afe74e190e954926eb025605dee9fff8ca4ce6c412a3a56a316ae2c9c1ef17ee2ff6a9bccab6537d6ba92a4039ed3f0945fbacd9c473b1f1118d431f1d4b21a81109954d59ed2d6cb1ff404183cd93dadb7d91ca3c670fb74883d80397c479e77156ae98e0	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	28	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x1a5ab76fb2928d128517098fc81f26921532486ea1aa7052ba9acfd92d087780	\\x01b8dac5b47b756ebf8044a07204afe7640bcf67121740b12ee5c1f2e1fde30ef743f8f1fb83d7bcca64e93b90f7d7190e8a709aab51999cf2b3dd49fa4d8c1b4ca73c514ca60ec0ca6f82cc5eb456c2a1c6fe8325f420e940f7d229c29c9bf5d5451e62b4ed92150bee685aa222e4b2ffb2e9	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	29	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x839cab88b5fab3ad54e10c1e797ec5788025c57e1f85435331a64087263d2bf0	\\x01b8dac5b47b756ebf8044a07204afe7bc8ef42fa77356dd937390d922aa5e9e1a9ea4d5f3ad22e50aceafb56df0686517c015ac749fa498b5505a5aea01824b0fbad054fc529353484cddd04a74641feb1e66bf5e162e19900e42b763dd3a1c1c3f703f0338446acd5d3e4fd67f0f231ec880	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	30	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x1ef9e84fa14a31126858c71c232234d146c1e3f7ee9b29995afaa37e7f4bc332	\\x01b8dac5b47b756ebf8044a07204afe730142c7521cafa79a6a6fbb796594f6925c90749ea84ef80689c79ae900185967981f6e23298486b025f214a7792c739a2a1f2b9743370b5945237c7dae30eddd970d25b75ff0ff40cd677042f2875b127c27a61362aedf72c9405538847d9ee0fd551	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	31	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xdbe245ae1400892ad20a4b8881db6f387f00e2cace39c3012e1dd2fe9833e22b	\\x01b8dac5b47b756ebf8044a07204afe7439e9441a4cab454f1f389d7139e2f3a748fe810d6a42c8773c9d5cf82b8d5dd9d37f448f8316dac26146e46267cb1683fa4dd44b255ef33f2b6aa5bdff15e072addd84f715f659d936d6a01f8ce0e9d69c8eddf28d3ba4754c7aa0d3c1aa5bc7d2e1c	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	32	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xa1c1af8a8d6b35b93e23125c7fa86ad399c9d69e06df066ed601823cc0bd94da	\\x01b8dac5b47b756ebf8044a07204afe7aabb9b338ebe0c930605840fb5196ce42e0fa8f5a6c266aa46c28bbeea33143969441d9ed4041d4425e8dad27c9627addd08bacc097c0ec45f040d84dc4a0ed2a89cc16f30cb232a72426f88203aa05a1d22d61624f5b7643b2bb7ba3d2ed43b893e8a	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	33	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xc0b3a47571abdb507630717699816c05002afccd3d5c79b554e829b7376c8085	\\x01b8dac5b47b756ebf8044a07204afe7b201860eb573395de2572e123b4d241d0699339a22316e123d86b3393606b2c5771da3e1286f1eb767cc8535d35043c886ff1cc8edcd1d9ed39027ab1bfc325b4efbc46b3424c83e1886c7e41a120c9b36bd7b84f7d373ec58f29921a085c249c55f33	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	8	01b8dac5-b47b-756e-bf80-4506eb4b59af	\\xc3591da022728f6fabfba98dbb4313d7c4ec5133cf06f34722d8b8d686080369	\\x01b8dac5b47b756ebf8044a07204afe7164182b877e3bf4464574e47b98c9240dd5cf8c0dd952e016adb5c4d8d25b3a7e1c0fff753006aac3d51d94336d415d0c90f018ee23678f5e547baab91b1b98dac21ff535370d68a0bb69ba76d253bbec2e5440145cadaa91ab99df9fbf4fb181f19a3d7e8e479c3c72b53cb	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	8	01b8dac5-b47b-756e-bf80-450ab20a2a5a	\\x544b4a7f9df15377b3bf1f2271dd515a057b6392e8452431580148b2793f4afc	\\x01b8dac5b47b756ebf8044a07204afe724bed6011aeb4294d81cbf1f4204e4174badbc66adc8dce3e0f35fa4b53511abd8d934f49b30b6babcb4007b01b5bfbc05b2eb5612e343991600b02923d8b7b50461f74c64cada1e7dfcff03d7cbb004ce2443877c0613857ccb227573f1f229bf51389e3d8d3f00da4bae5fa6	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	34	01b8dac5-b47b-756e-bf80-4506eb4b59af	\\x8df29234d6f71df1a600683dc2f6f4d49f57a38edf98f79c85d5fc33f0b01089	\\x01b8dac5b47b756ebf8044a07204afe70a512646f2978f3e1a0432b77e34c3a816553fe1fa7f30197725991a40d648a6a438fb14825c338f521626f18ac9c7b65a39e7762c76169aacaabfb477f8332846bd63d6a475fac4257acab656b87aad2ab64571b9e01c005a89b05887dd3a1084fc07bcbb7bd0d7e13c2d58	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	34	01b8dac5-b47b-756e-bf80-450ab20a2a5a	\\xc7ff7054948414e40f7fb6dbe7e400d11660e6fa9eba22ea5d1f70580bd6b320	\\x01b8dac5b47b756ebf8044a07204afe707372047510ec1f7dab90b9cd8ac4405c0da6303e4308b506d93a827cbc97351bf7f22bb0ad2ba20e1e4fbf8358907f37e8c23654ef8144eef3d44dc7db09b4a870eb3d74215e3261b8030fa60e1ee4839cfb3fa426b29558d255363358e31c9f5133ac6ffa38eaa39170f4e50	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	35	01b8dac5-b47b-756e-bf80-4506eb4b59af	\\x5053280925321495e5db91cabf6f10e6a3a02a9e5b947731e84f39f594d9e242	\\x01b8dac5b47b756ebf8044a07204afe7379486ad78581f559485ce076c8ed6fdb8604db0005ace9112d3ad44c6b5dbff0193556d73614e82ea6a4856e9db0ef8a3b869af04198c389ef1f070cbc4f7feab79783a69d57bf664187b96d756ac26e7c0a4fad9d7cb58a6c335a13b0d3bd55280aab4a9fd3bba477ed7c2	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	35	01b8dac5-b47b-756e-bf80-450ab20a2a5a	\\x32ae15bfe27df45321a12f8962a79a453411113f4615e94cec5bd1778e59b6ed	\\x01b8dac5b47b756ebf8044a07204afe7c4467eb362d718f74e3aec538c279f88a3028004b1bbf3c0cc385da3aff21d2d9ee994987ebfe36a8c98b5d94857a7c7fbdfd4e9bf8b97004142744e60f6fe3c59df3a370049654f078cd72f7c653f9f4f33c939fde4c0d310c8767ee9fd3928cdaf9cc3ba5bad3b3c6041f95c	\N	\N
00000000-0000-0000-0000-000000000000	9	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xd8ec8b7bb3347fa56b0d369b598f8b52cddd4e3939da9302609c1d6b3308a9b3	\\x01b8dac5b47b756ebf8044a07204afe7f3f417eb9a32f68131359bb8a16cb4388bfc5f118bd54b804fcc85870fecf83a7bafdbd28be4cc36cdaccfe91b1df9cfc07350f66b805becd3a72dbd5f9bd3fc26194236d05381c778bbac1e35dcc364a80b8ee273bce7d59aa03bfbc073cccc646447	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	36	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\x6c5294799b96059ef2889d4785259e2e2c6473ee3add30054a481485d035ffb9	\\x01b8dac5b47b756ebf8044a07204afe7170f3490b5f9cec0c713a8341a5258b5b94189f2beb67bb4d3014feb89247b4c6d9657e74fc6fbdc06f49782b09754eed05605686b271b833a9d87c1020032e2460036ff7593e8a370123b282a4f9b67e135a8ea9c4b5ea1b3e15c687444822b3d714f	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	36	01b8dac5-b47b-756e-bf80-44a72cc79055	\\x2fc1be26e0912b9a5f219aa5078b64dc3985aacae508215dcc714a2fdbe64ea1	\\x01b8dac5b47b756ebf8044a07204afe7d5b80ca10d77329c58f04fbefb9b9b12eb60e6c9c0d9e7ae034961209c7725cf0b2c499a30fc42aa845deb966b67aadf6fa8ce338984e8dd9983891e8049d8b3f0dd640b875a7ee3178a18db631ef2bc62f7e5f4425a60b22953a88d599656caace364b5da10857b92a8a3ce3c09	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	36	01b8dac5-b47b-756e-bf80-451482608f5a	\\xe544c9391a573ed05157604014b4851697eaf4fd8850c172a97229314de936b7	\\x01b8dac5b47b756ebf8044a07204afe7a92c7490262d6228bafbd89c61374d6c823d1a94569cbfb10a836fcbb2c8f72af428b0ede677856bc9cec6169de1fc80df9da27bb63cc06999eb734a84a775215c10f879806835f31df7efb8c7e9e51449252c0f01c21302124695c031f17f90545861ce6d7b9fee04bb62785b	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	37	01b8dac5-b47b-756e-bf80-44a47b0dc79d	\\xe809b8f7963d3011a2a83a5e74bd05a6af0ee00bd6a9d9b4e87491085b96342e	\\x01b8dac5b47b756ebf8044a07204afe71757c2de6c4ae6d4e5fe8cee6dc54533f8290aac7f10cf768811788b745ef5a62ea2071f3751e03f378b2608a0ff0afb9eef11d5c51044239f5bb806b38ec85a081bc178ac731d6d2162544258ce9c7a6cf9b643c605d43253feee79e517af5e666aae	\N	\N
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	37	01b8dac5-b47b-756e-bf80-44a72cc79055	\\x2288ff6eeef690b227ae55cd8d3c1ff2b80fbd4829ee870616deca8b65b89d88	\\x01b8dac5b47b756ebf8044a07204afe77821a04ace4f1f9e6d8f17237a79dcd01db132df84d008532a5a6389dfe3b33b61ff0f924e0d62d8cfc5b5ac96268f3a57b140fa0ff18fbf24df2ef4da06c5ac9dfd1c477f7d759873e8f5c87d00a5fd2b030ba104b51727f218e169a84dca7b3889758d54a4d5e2d70c6f1868ba	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	10	01b8dac5-b47b-756e-bf80-45193f329448	\\xcec236c3a052c7465f17fd52537b4c1706ab43d74444d560f63f0f2e70925ebd	\\x01b8dac5b47b756ebf8044a07204afe7351fc4a7b43159407f769a66fc810d14ad5deaa8bcbc0f03a4bba9608a6f45e1dd64ba1181499dee91eed0ebc2fc23cceb6ea3c5a8aaa85da44f05eb81f154742e9a9567e705ab847f903a56bfcf7ef0f8a01f435b036032637e99f3f4cb5fcbbfb9baea159ba259b28d3b4581	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	11	01b8dac5-b47b-756e-bf80-45193f329448	\\xb726deaec2af7c7d0b3bf9b0432c4732224b285415f0db939238dcbe564c6824	\\x01b8dac5b47b756ebf8044a07204afe775b580638337e345baffa1b21b4161ea4f38b2f322da7241dc885b4879abc839b08068729f6ec14f59de5f3b552ae5bb614ab6cbbd9b2064d3a391114736a71ac2ef6958a707c6473f27604f0243777d548190f0714080771d8939c3608ff8625012ce1c84beb48d8cb91fdc32	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	12	01b8dac5-b47b-756e-bf80-45193f329448	\\x5252d67b83f9a3a7b76e713b4d6423aae2abe7d207593218a8b617288cbe63f8	\\x01b8dac5b47b756ebf8044a07204afe75e4f9e0029d77a1ea2d726596043db28ea03826f709ecfb08d38b7abbfe85e51831f8c69c6cdaab3ff3dacc3d1345c74b8a5fc03bbc069195c5492fdfbc285cb38df084e1a64f126bb3de406766b164e8729475b8e1a87cad8efedac488146bbdb2ba7d47554f92e0826a43b92	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	13	01b8dac5-b47b-756e-bf80-45193f329448	\\xd3b9bb3b99990e52e55208bc94802c62d5b304b828afa9efa19e7537c1e22c3b	\\x01b8dac5b47b756ebf8044a07204afe7a037e22001882f0c42eaeb25eb58cc860c3fbcbbe6ef9f0c69d5de0798f6ba40ea306a02aa17fc8c46e9cb7ac36a75558a22f6598a8e2c872c08b72bae1c71a551c0b87a72acbf9dfcb8c64edbcbcc58e4bd9cd5236e38d33d00938cae48529d9063e108a5ab6412ce054b9e83	127.0.0.1	ureq/3.6.0
\.


--
-- Data for Name: billing; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.billing (space_id, tenant_id, overrides, monthly_budget, spent_in, spent, balance, storage_bytes, contact_email) FROM stdin;
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	{"chosen":{"requests_per_minute":null,"burst":null,"concurrent_requests":null,"storage_gb":null},"granted":{"requests_per_minute":null,"burst":7,"concurrent_requests":null,"storage_gb":null}}	100	1893456000000000	20	480	1000	\N
\.


--
-- Data for Name: custom_roles; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.custom_roles (id, tenant_id, name, level, description, rank_of, permissions, own, in_projects, created_at, updated_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44b2697a99d3	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	auditor	org	\N	guest	["audit:read"]	[]	\N	1893456000123456	1893456000123456
\.


--
-- Data for Name: delegations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.delegations (id, space_id, tenant_id, user_id, risk_tiers, created_by, created_at, expires_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44e47c15415f	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	01b8dac5-b47b-756e-bf80-44bbe8e9ad42	["low"]	\N	1893456000123456	\N
\.


--
-- Data for Name: domains; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.domains (id, tenant_id, domain, challenge, created_at, verified_at) FROM stdin;
01b8dac5-b47b-756e-bf80-45022b741f85	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	example.com	orgward-verification=39c62098f1a84bb71de33492df3f44b1	1893456000123456	1893456000123456
\.


--
-- Data for Name: group_members; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.group_members (group_id, user_id, tenant_id) FROM stdin;
01b8dac5-b47b-756e-bf80-44c1423d1a57	01b8dac5-b47b-756e-bf80-44bbe8e9ad42	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb
\.


--
-- Data for Name: group_policies; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.group_policies (id, policy_id, group_id, created_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44e1d8e2e3d7	01b8dac5-b47b-756e-bf80-44dbd02aa2b4	01b8dac5-b47b-756e-bf80-44c1423d1a57	1893456000123456
\.


--
-- Data for Name: group_roles; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.group_roles (group_id, space_id, role, created_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44c1423d1a57	01b8dac5-b47b-756e-bf80-44af80733675	member	1893456000123456
\.


--
-- Data for Name: index_horizon; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.index_horizon (only_row, xid) FROM stdin;
t	0
\.


--
-- Data for Name: index_notices; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.index_notices (id, notices, xid) FROM stdin;
\.


--
-- Data for Name: invitation_tokens; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.invitation_tokens (secret_sha256, invitation_id, proves_mailbox, replaced) FROM stdin;
\\x35a9afd745a94bae59677da4ee5e64602539af8c69aabd70562a6af69b849830	01b8dac5-b47b-756e-bf80-451482608f5a	f	f
\.


--
-- Data for Name: invitations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.invitations (id, space_id, tenant_id, email, role, invited_by, mail_id, created_at, expires_at, accepted_at, accepted_by, revoked_at) FROM stdin;
01b8dac5-b47b-756e-bf80-451482608f5a	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	pat@example.com	viewer	01b8dac5-b47b-756e-bf80-44a72cc79055	\N	1893456000123456	1894060800123456	\N	\N	\N
\.


--
-- Data for Name: keyring; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.keyring (id, purpose, sealed, public_key, created_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44a07204afe7	data_encryption	\\x3204b961d9287caca1cbc4d8f5a680b3bddcb8ca2f810b188492a916901957a523ef20d8de4d9587e2a7c9d0f842775a426cf27c0a033cbd9ea994c9	\N	1893456000123456
01b8dac5-b47b-756e-bf80-44a163c52086	audit_signing	\\x783b4f950b07d1d97cf77ec30e22b770204f4f6cad20eeac3fcb9e14ff80623ae911b28411a28495c6c19ad6382b0093323447bf87f57f70b7f55830	\\xff98f43f08bcc48e253a713487d741c8040144aea6166272cdc41039191d1ce1	1893456000123457
01b8dac5-b47b-756e-bf80-44a2734da54b	token_signing_es256	\\xf05eaa7c62a1357c553f70a979bca09aa958c118880fed4e54ec1150931a23f437c94c402bed48a8ed16c792b8a78dcbcaae5b468322dc421935770aca89cf8d4797fae1c8d72b91610a0e6b71668694bcb39c52880f175c1e7cc92d5d49ae712400017b4840002eefdb8b79c2374d297f0dcb42f596d462bb06603e7e24cc875de7a35d9da43662d7d1745354ebd568c5f0d63b7c4fe387c2b0113ab241c56de443ab227df8	\N	1893456000123458
01b8dac5-b47b-756e-bf80-45110cee914d	id_token_signing_rs256	\\x547211d29b8952e5a9399704ca4d810b09578ac4ecd74e58294af8c576746d0ca902c7c91fa63ef313ef14c5dad94b2ca82ce2e25eb85b10959703a60b984f0dfad05e4201ae0ae20332da0c64d1caa5fd05401e5d0ebbc224393e2adf5adefa0adbd216587c27916f82798e68959bcefd52622514ed6e5a92da9fdeae7d4a71ab8d3c73c6026db505203858e4a15f0cb9d400ac7c09d4f0bc772e9b9a49a38dbf26c216beeaeabb96b74237443aa7d6b93d783e55f26bce334f0136127410bb89066ec5c2ca488636faa971666b5dbc1db8aae81b462bfdb2b650e2fbe0b02afb0f9a191835a63b5c29680a5bfd1b226af71ebe46f51e5c05aa11373eb5878d7a402f1742e63aabfa3cb416cad4cc92378d58ae5f0650323af3b5c71d27eedc650bc1809cc5f9bcae7c6aded1fc6a2299461516d2d705f1d2c16c7e04e10ed8d6413c019a8fe97b56b94de3fd0d1a666e9f1b5cf470bba55b804ddf3a6b297c94b03c52037f9954275ca353d5093025de802023e7613ac3edc6d75b45f1ceced9aeddfa660163e72307ca42c3e0434e51b1e17d6c9771a2912731829d321ae2ab00ae39cd40290c30ee7860af4120672daa92d20d8157de0ac684ddedfa933aa38c5d82828b3a1650378504f7dd1a1cb6444d280bc4b689aa95cffb0a620e0dd6a0060f9f50a086851dba77250d6938b9c99278e06aa6865f3c04b77d82cf812f013e562801a607426c653f9856e3f191aedf5633cc94a96699c8062a01aa46506ef8cb095c18c5135154fe66d94719ed35109c2d0fc4d9e2f6d31bdce91fca596931e948fcf19b2b4d8b9c2e1f10283e8ab9947d82a66fff2fdec7f926142b20a7320178cfb707f12a139fad0552163424b7983a39831bb7c2bad4b364e61ade3cfa40eb8f4e4e02e166691b807baea27c3c8e16c64411d82dc1d423e7e2623c271b3fcdb9e1e6725550c60cefb6c0f6007a7b496de0ae89006d7d75c6ef2ad5c7a2457837bd6e731a1423ae6dc42ad7d58b8a9f591a3d0ad246c81cc28de52a85139911bc60b4708092f6e5b01eab8e6497ae46857fa91557d1aa78d0105c934c059c08b320fc4484c460692ec806ed31e8dea6f1c636a522a1c3116168009dfba6c558b4613dec8b70db0faf72119a8d6ccc7aa048b4e14fad47fb5ff828bf3b5d20ed2f382feadb3371a53c784ca01e20191a99cf569281586d25380d84287dedd11ac2b0e712dc57d5e12ead699c15c2eb119ffe2d4ff9139e3b6b1e922a938f784970b0a8e269d02bbf3e52897871681b1ba93faeac9f649a3e77a90c77513bc83876b1951e569a8170b98e0fc4aeb8787fff90da259b3f28739a897379d1be546e781a9e338416d9bca5bbc797927f79f83a48105409175d4504cb740acdf39f9c74ed69f2d6578b9757486de1eb03cd6de3edb00c7f50296d717f47da7b673d817b1d3d3f6c5500b590d5f85667f88095183355e5f169cd5727eb124595a6c0c09d8beb5ac037dae12760e3c81f7075a00b2bd7d244b0e5538e16d8265c9fb8d9d3f1f1fde11cca64d49b80602316f859ee14e578af17f4961d7e7cc65e6ab40fa99150a2d94c81f7a29abe648dd98593fcdd8fb7535962117e7e3443bae45a89c780aebe3f99369f4c57c638f2b3374c1a21926f7eadb4bf8d9f2a4c915c8fa1c9d3f51edbec3a637e9709930cc086657e9193bb367c38936e80bf33479c3a340814d6d1c03612ec090ea20c25a9a4daf0d1f1894a6e35	\N	1893456000123459
\.


--
-- Data for Name: ledger; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.ledger (tenant_id, seq, space_id, kind, report_id, amount, storage_bytes, balance_after, created_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	1	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	credit	first	500	0	500	1893456000123456
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	2	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	usage	first	-20	1000	480	1893456000123456
\.


--
-- Data for Name: log_streams; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.log_streams (id, tenant_id, kind, url, sealed, disabled_reason, created_by, created_by_key, created_by_secret, sent_seq, head_seq, head_sent_at, last_sent_at, failures, last_error, last_error_at, resume_at, lease_until, created_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44f9e54d2a8a	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	https	http://127.0.0.1:44229/	\\x01b8dac5b47b756ebf8044a07204afe785634e734bd47bcbfc5c59e6319f8fb4b13f4cc50831411af86872da8ae9831b	manual	\N	\N	\N	27	27	0	\N	0	\N	\N	0	0	1893456000123456
\.


--
-- Data for Name: mail_outbox; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.mail_outbox (id, carrier, about, status, sealed, next_attempt_at, attempts, error, expires_at) FROM stdin;
\.


--
-- Data for Name: mail_servers; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.mail_servers (tenant_id, sealed, sender, set_by, updated_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	\\x01b8dac5b47b756ebf8044a07204afe722e873fc908e0288b47a987e5344e3ad5658d59460c485fe3ef687382fb97501acad22671b6485cac51de2c29dd250624c15	a@example.com	01b8dac5-b47b-756e-bf80-44a72cc79055	1893456000123456
\.


--
-- Data for Name: member_groups; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.member_groups (id, tenant_id, name, folded_name, source, external_id, created_at, updated_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44c1423d1a57	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	Design 设计	design 设计	manual	\N	1893456000123456	1893456000123456
\.


--
-- Data for Name: memberships; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.memberships (space_id, user_id, id, tenant_id, level, role, joined_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	01b8dac5-b47b-756e-bf80-44a72cc79055	01b8dac5-b47b-756e-bf80-44ab6220d2a3	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	org	owner	1893456000123456
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	01b8dac5-b47b-756e-bf80-44b515af2899	01b8dac5-b47b-756e-bf80-44b89aa708db	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	org	auditor	1893456000123456
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	01b8dac5-b47b-756e-bf80-44bbe8e9ad42	01b8dac5-b47b-756e-bf80-44be08323b24	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	org	guest	1893456000123456
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	01b8dac5-b47b-756e-bf80-450ab20a2a5a	01b8dac5-b47b-756e-bf80-450bbf7c031e	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	org	guest	1893456000123456
\.


--
-- Data for Name: migrations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.migrations (version, name, checksum) FROM stdin;
1	0001_schema	\\xd915a03cf46b87cb15d4ed2d1268a56548ef573c0f1186a21644c246f69cf2fd
\.


--
-- Data for Name: oidc_clients; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.oidc_clients (id, name, redirect_uris, post_logout_redirect_uris, require_pkce, choose_tenant, secret_sha256, previous_sha256, previous_until, created_at, updated_at) FROM stdin;
01b8dac5-b47b-756e-bf80-451047e22940	Notes	["https://app.example/back"]	[]	t	t	\\xb6344816f58dfefb7ab991597b3b7e74dea981b89da2837860f873767959e56f	\N	\N	1893456000123456	1893456000123456
\.


--
-- Data for Name: oidc_grants; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.oidc_grants (session_id, tenant_id, scope, created_at) FROM stdin;
\.


--
-- Data for Name: passwords; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.passwords (user_id, hash) FROM stdin;
01b8dac5-b47b-756e-bf80-45193f329448	$argon2id$v=19$m=19456,t=2,p=1$C8QKiOH/Px0sTuSkSXCntg$pKHk4TVPCrqbq/QJqN+FTfen8PlbwAdXydUnHzYo6Y4
\.


--
-- Data for Name: policies; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.policies (id, space_id, name, version, created_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44dbd02aa2b4	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	dlp	1	1893456000123456
\.


--
-- Data for Name: policy_assignments; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.policy_assignments (id, policy_id, space_id, created_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44de40eb90a4	01b8dac5-b47b-756e-bf80-44dbd02aa2b4	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	1893456000123456
\.


--
-- Data for Name: policy_versions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.policy_versions (policy_id, version, document, created_by, created_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44dbd02aa2b4	1	{"block":["cards"]}	\N	1893456000123456
\.


--
-- Data for Name: recovery_codes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.recovery_codes (user_id, code_sha256) FROM stdin;
01b8dac5-b47b-756e-bf80-45193f329448	\\xb3473987a7f6edceb401ae55e122ed684ced4c6ccf5f1356be1672b553be8af5
01b8dac5-b47b-756e-bf80-45193f329448	\\xd878198e0d6ca4d723b5bb2913c66046e011286cbd408e767c06348ba5428fc7
01b8dac5-b47b-756e-bf80-45193f329448	\\xa68bd0eb27fc529b1f3322637f86b74c739e80e81703d95014d6b7691a60dd9b
01b8dac5-b47b-756e-bf80-45193f329448	\\x7996e55f90754f280604a12e5a1006d0ef34a736e8f320001f6d34e3423b76fe
01b8dac5-b47b-756e-bf80-45193f329448	\\x2ac0d3235a7dd6b8f0b2ce2b2bc400fee1e6528dbdaf157d8125249bedfcfb6b
01b8dac5-b47b-756e-bf80-45193f329448	\\x5ca8d607dada7b311e74b6466b797bd5c7b694b230c783b6a6e183bbfbee6a5b
01b8dac5-b47b-756e-bf80-45193f329448	\\x8c71b379e794c0bf5bf357ff01f4ff0e01126dd616da9f5b775a375b8a369583
01b8dac5-b47b-756e-bf80-45193f329448	\\x8c99b1918ff2d454ab64e686c8aea152dae111df91ee817c7941f4d72fbe2cb8
01b8dac5-b47b-756e-bf80-45193f329448	\\xfd55337ece424e29eb7a7d88e0061dc50256406ba2aefe586b21bc79d562228a
01b8dac5-b47b-756e-bf80-45193f329448	\\x56843e591693dff2129f088f07c40a5d5d15bb75fd0aa063c13b2fb65d13f25a
\.


--
-- Data for Name: refresh_tokens; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.refresh_tokens (session_id, secret_sha256, id, spent_at) FROM stdin;
01b8dac5-b47b-756e-bf80-451a94faee03	\\x9786b2ff206de24be14a77eab15c8d15dbc2a045c82c53581f05958ba71448d9	01b8dac5-b47b-756e-bf80-451ba9ce918d	\N
\.


--
-- Data for Name: scim_group_members; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.scim_group_members (group_id, record_id) FROM stdin;
\.


--
-- Data for Name: scim_tokens; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.scim_tokens (id, tenant_id, name, hint, secret_sha256, created_by, previous_sha256, previous_created_by, previous_until, created_at, rotated_at, last_used_at) FROM stdin;
01b8dac5-b47b-756e-bf80-4506eb4b59af	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	\N	owscim_...b324	\\xa9c863dec8e3166fb176095e8c0fc6f33825c00ec99714680fba67453edcb6d5	\N	\N	\N	\N	1893456000123456	\N	1893456000123456
\.


--
-- Data for Name: scim_users; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.scim_users (id, tenant_id, document, user_name, external_id, email, active, user_id, token_id, retry_at, created_at, updated_at) FROM stdin;
01b8dac5-b47b-756e-bf80-4509f99c01c8	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	{"userName":"sid@example.com"}	sid@example.com	\N	sid@example.com	t	01b8dac5-b47b-756e-bf80-450ab20a2a5a	01b8dac5-b47b-756e-bf80-4506eb4b59af	\N	1893456000123456	1893456000123456
\.


--
-- Data for Name: secrets; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.secrets (id, space_id, name, sealed, created_at, updated_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44d829d84047	01b8dac5-b47b-756e-bf80-44af80733675	provider	\\x01b8dac5b47b756ebf8044a07204afe7fe1e41e6995aa23b60da75994a237e7ff889b254162e6168d48c014221102619	1893456000123456	1893456000123456
\.


--
-- Data for Name: sessions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.sessions (id, user_id, family_sha256, passed_totp, sso_tenant_id, sso_reach, sso_confirmed, client_id, parent_id, ip_address, user_agent, created_at, refreshed_at, expires_at) FROM stdin;
01b8dac5-b47b-756e-bf80-451a94faee03	01b8dac5-b47b-756e-bf80-45193f329448	\\x96a8bab6cef3be4338fadbb953f0231222138c51559d838137fd5c966f977da4	t	\N	\N	\N	\N	\N	127.0.0.1	ureq/3.6.0	1893456000123456	1893456000123456	1896048000123456
\.


--
-- Data for Name: settings; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.settings (name, value) FROM stdin;
data_fits_model	04b81298e97b3b31404e9b76c1a99a41473240aad952ccca2e4981a913e80638
model	default_plan = "team"\n# Organizations with projects; guests, viewers, members, admins and owners\n\n[permissions]\n"data:read" = { description = "Read the app's data" }\n"data:write" = { description = "Create and change the app's data" }\n"data:delete" = { description = "Delete the app's data" }\n\n[org.roles.guest]\nrank = 1\ndescription = "Sees only the projects that they are put in"\n\n[org.roles.viewer]\nrank = 2\ndescription = "Reads everything"\nextends = ["guest"]\npermissions = ["members:read", "projects:list", "data:read"]\nin_projects = "viewer"\n\n[org.roles.member]\nrank = 3\ndescription = "Works in every project, and creates new ones"\nextends = ["viewer"]\npermissions = ["projects:create", "data:write", "approvals:request"]\nin_projects = "member"\n\n[org.roles.admin]\nrank = 4\ndescription = "Does everything but delete or hand over the organization"\nextends = ["member"]\npermissions = [\n  "space:update",\n  "members:invite", "members:add", "members:update", "members:remove",\n  "groups:manage", "roles:manage",\n  "keys:read", "keys:manage",\n  "secrets:use", "secrets:manage",\n  "policies:read", "policies:manage",\n  "delegations:manage", "approvals:decide",\n  "billing:read", "billing:manage", "quotas:manage",\n  "audit:read", "audit:export",\n  "sso:manage", "siem:manage", "webhooks:manage", "mail:manage",\n  "checks:run",\n  "data:delete",\n]\nin_projects = "admin"\n\n[org.roles.owner]\nrank = 5\ndescription = "Does everything"\nextends = ["admin"]\npermissions = ["*"]\n\n[project.roles.viewer]\nrank = 1\ndescription = "Reads the project"\npermissions = ["members:read", "policies:read", "data:read"]\n\n[project.roles.member]\nrank = 2\ndescription = "Works in the project, and deletes what they own"\nextends = ["viewer"]\npermissions = ["keys:read", "secrets:use", "approvals:request", "data:write"]\nown = ["data:delete"]\n\n[project.roles.admin]\nrank = 3\ndescription = "Does everything in the project"\npermissions = ["*"]\n\n[plans.team]\nseats = 20\nquotas = { requests_per_minute = 600, concurrent_requests = 5 }\n
\.


--
-- Data for Name: spaces; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.spaces (id, level, parent_id, name, slug, external_id, metadata, status, plan, tier_id, require_totp, member_count, created_at, updated_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	org	\N	acme	acme	acme	{}	active	team	\N	f	4	1893456000123456	1893456000123456
01b8dac5-b47b-756e-bf80-44af80733675	project	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	web	web	web	{}	active	\N	\N	f	0	1893456000123456	1893456000123456
\.


--
-- Data for Name: sso_confirmations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.sso_confirmations (user_id, tenant_id, trust, created_at) FROM stdin;
\.


--
-- Data for Name: sso_connections; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.sso_connections (tenant_id, id, sealed, trust, reach, default_role, auto_provision, enforce, tested_at, warned_at, review_at, created_at, updated_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	01b8dac5-b47b-756e-bf80-44fe40129f02	\\x01b8dac5b47b756ebf8044a07204afe7161c910486fb80c72e69b0f46023e038fe1db5746c9e1d7b4228178c0a36934c3712b4638427fabf52d70adcb4cab7bc02f07069527d1bdf80a0f2432f6e6d0e874c05e0f6b720368707cbf3af6ddaa21c5f085c63236c25b90b85ab836029b4d69afdbe870826cb0dc8a52fd0a78cb4da039353b5945a75868c265e5b2db8316e3cb2aafc91346c75a41880556a1dc25e96bd3a64b5ff8459caf870800f6d270ed1b369b9dd0cebf91edc71ea02ce228670e31c7df4aa2e6b280b17a749b5fef153136fee79eca21204f799ce01319887bf030c196c3957f487f8d0e55feb8adaefe2c781b4b32fb54e9a138b1cea1e7df33d3c4a298edfd1c7bb04c07bfd1c49f0b087146aa16e8260e8d2d3b7967ba43a4b249ca64a03bcb92edb0c99d3e754207620fc0d763f51bf99acd0ee1082a855ea3b0b0f135a4231c7d5c6371b3122bcb15c483473a5b142dd8abe6d882d4e05da624085e1c80ae27f6483ab83ae0844ca439cc76c27b5e86777b5f0e6c2355aa8cceb8ad07e25ef01cb1dae3718268a024db6543f425e8ac991dcdba65f29a2318c91f74578e058700699ef7bf244fa188405099a8b3a7f489967060f446d90283ab5063d0bd17d81fb3ec96975edb06bb15b88b7ba5e8bffada702076276c3c59a56a966c5b6e2334ab9df5ea067770f865b7a1ff549c1f27b8404c9	01b8dac5-b47b-756e-bf80-44ff60fb19b8	owner	guest	t	f	\N	\N	1893542400123456	1893456000123456	1893456000123456
\.


--
-- Data for Name: sso_spent_requests; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.sso_spent_requests (id, expires_at) FROM stdin;
\.


--
-- Data for Name: system_keys; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.system_keys (id, name, hint, secret_sha256, created_at, last_used_at, revoked_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44a47b0dc79d	tests	owsys_...fbb8	\\xd8ee432a8a0f141d43d74626f06ad7b5a3de33e824be5284388816fa6fb3564c	1893456000123456	1893456000123456	\N
\.


--
-- Data for Name: totp; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.totp (user_id, sealed, confirmed_at, last_step) FROM stdin;
01b8dac5-b47b-756e-bf80-45193f329448	\\x01b8dac5b47b756ebf8044a07204afe76d7f2a2e7bb80cc8b9c2f4facf4a30674aed1b7582858fea2f065d47cb48c4dbfa09b16ad87e6d3708c84c47cb050897	1893456000123456	63115200
\.


--
-- Data for Name: usage_hours; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.usage_hours (space_id, hour, tenant_id, requests, refused, credits) FROM stdin;
01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	1893456000000000	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	0	0	20
\.


--
-- Data for Name: users; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.users (id, email, email_verified, display_name, external_id, external_id_as_email, status, system_role, made_by_backend, provisioned_by, search_text, created_at, updated_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44a72cc79055	olga@example.com	f	\N	olga	\N	active	user	t	\N	olga@example.com\n	1893456000123456	1893456000123456
01b8dac5-b47b-756e-bf80-44b515af2899	ada@example.com	f	\N	ada	\N	active	user	t	\N	ada@example.com\n	1893456000123456	1893456000123456
01b8dac5-b47b-756e-bf80-44bbe8e9ad42	gus@example.com	f	\N	gus	\N	active	user	t	\N	gus@example.com\n	1893456000123456	1893456000123456
01b8dac5-b47b-756e-bf80-450ab20a2a5a	sid@example.com	f	\N	\N	\N	active	user	f	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	sid@example.com\n	1893456000123456	1893456000123456
01b8dac5-b47b-756e-bf80-45193f329448	pat@example.com	f	\N	\N	\N	active	user	f	\N	pat@example.com\n	1893456000123456	1893456000123456
\.


--
-- Data for Name: webhook_deliveries; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.webhook_deliveries (webhook_id, id, chain_id, seq, event_id, event_type, status, attempts, next_attempt_at, last_attempt_at, response_status, error, created_at) FROM stdin;
\.


--
-- Data for Name: webhooks; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.webhooks (id, space_id, tenant_id, url, description, events, include_refused, disabled_reason, created_by, created_by_key, created_by_secret, sealed, previous_sealed, previous_until, failing_since, resume_at, lease_until, created_at) FROM stdin;
01b8dac5-b47b-756e-bf80-44f480e2d238	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	01b8dac5-b47b-756e-bf80-44aa9c6c2fcb	http://127.0.0.1:44229/	\N	["space.deleted"]	f	manual	\N	\N	\N	\\x01b8dac5b47b756ebf8044a07204afe73e221a2e7eccb931a6e0b6afd338f5850c005b2589b485c93189927e150388ccaf3f8936c910c3beca148ad12867acd0710ef9d640eb9d9f31d268e8	\N	\N	\N	0	0	1893456000123456
\.


--
-- Name: account_tokens account_tokens_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.account_tokens
    ADD CONSTRAINT account_tokens_pkey PRIMARY KEY (secret_sha256);


--
-- Name: api_keys api_keys_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);


--
-- Name: api_keys api_keys_previous_sha256_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_previous_sha256_key UNIQUE (previous_sha256);


--
-- Name: api_keys api_keys_secret_sha256_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_secret_sha256_key UNIQUE (secret_sha256);


--
-- Name: approvals approvals_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.approvals
    ADD CONSTRAINT approvals_pkey PRIMARY KEY (id);


--
-- Name: audit_chains audit_chains_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.audit_chains
    ADD CONSTRAINT audit_chains_pkey PRIMARY KEY (id);


--
-- Name: audit_entries audit_entries_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.audit_entries
    ADD CONSTRAINT audit_entries_pkey PRIMARY KEY (chain_id, seq);


--
-- Name: audit_people audit_people_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.audit_people
    ADD CONSTRAINT audit_people_pkey PRIMARY KEY (chain_id, seq, person_id);


--
-- Name: billing billing_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.billing
    ADD CONSTRAINT billing_pkey PRIMARY KEY (space_id);


--
-- Name: custom_roles custom_roles_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.custom_roles
    ADD CONSTRAINT custom_roles_pkey PRIMARY KEY (id);


--
-- Name: custom_roles custom_roles_tenant_id_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.custom_roles
    ADD CONSTRAINT custom_roles_tenant_id_name_key UNIQUE (tenant_id, name);


--
-- Name: delegations delegations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.delegations
    ADD CONSTRAINT delegations_pkey PRIMARY KEY (id);


--
-- Name: domains domains_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.domains
    ADD CONSTRAINT domains_pkey PRIMARY KEY (id);


--
-- Name: domains domains_tenant_id_domain_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.domains
    ADD CONSTRAINT domains_tenant_id_domain_key UNIQUE (tenant_id, domain);


--
-- Name: group_members group_members_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.group_members
    ADD CONSTRAINT group_members_pkey PRIMARY KEY (group_id, user_id);


--
-- Name: group_policies group_policies_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.group_policies
    ADD CONSTRAINT group_policies_pkey PRIMARY KEY (id);


--
-- Name: group_policies group_policies_policy_id_group_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.group_policies
    ADD CONSTRAINT group_policies_policy_id_group_id_key UNIQUE (policy_id, group_id);


--
-- Name: group_roles group_roles_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.group_roles
    ADD CONSTRAINT group_roles_pkey PRIMARY KEY (group_id, space_id);


--
-- Name: index_horizon index_horizon_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.index_horizon
    ADD CONSTRAINT index_horizon_pkey PRIMARY KEY (only_row);


--
-- Name: index_notices index_notices_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.index_notices
    ADD CONSTRAINT index_notices_pkey PRIMARY KEY (id);


--
-- Name: invitation_tokens invitation_tokens_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.invitation_tokens
    ADD CONSTRAINT invitation_tokens_pkey PRIMARY KEY (secret_sha256);


--
-- Name: invitations invitations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.invitations
    ADD CONSTRAINT invitations_pkey PRIMARY KEY (id);


--
-- Name: keyring keyring_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.keyring
    ADD CONSTRAINT keyring_pkey PRIMARY KEY (id);


--
-- Name: ledger ledger_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.ledger
    ADD CONSTRAINT ledger_pkey PRIMARY KEY (tenant_id, seq);


--
-- Name: ledger ledger_tenant_id_kind_report_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.ledger
    ADD CONSTRAINT ledger_tenant_id_kind_report_id_key UNIQUE (tenant_id, kind, report_id);


--
-- Name: log_streams log_streams_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.log_streams
    ADD CONSTRAINT log_streams_pkey PRIMARY KEY (id);


--
-- Name: mail_outbox mail_outbox_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.mail_outbox
    ADD CONSTRAINT mail_outbox_pkey PRIMARY KEY (id);


--
-- Name: mail_servers mail_servers_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.mail_servers
    ADD CONSTRAINT mail_servers_pkey PRIMARY KEY (tenant_id);


--
-- Name: member_groups member_groups_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.member_groups
    ADD CONSTRAINT member_groups_pkey PRIMARY KEY (id);


--
-- Name: member_groups member_groups_tenant_id_source_folded_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.member_groups
    ADD CONSTRAINT member_groups_tenant_id_source_folded_name_key UNIQUE (tenant_id, source, folded_name);


--
-- Name: memberships memberships_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.memberships
    ADD CONSTRAINT memberships_pkey PRIMARY KEY (space_id, user_id);


--
-- Name: migrations migrations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (version);


--
-- Name: oidc_clients oidc_clients_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.oidc_clients
    ADD CONSTRAINT oidc_clients_pkey PRIMARY KEY (id);


--
-- Name: oidc_grants oidc_grants_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.oidc_grants
    ADD CONSTRAINT oidc_grants_pkey PRIMARY KEY (session_id);


--
-- Name: passwords passwords_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.passwords
    ADD CONSTRAINT passwords_pkey PRIMARY KEY (user_id);


--
-- Name: policies policies_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.policies
    ADD CONSTRAINT policies_pkey PRIMARY KEY (id);


--
-- Name: policies policies_space_id_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.policies
    ADD CONSTRAINT policies_space_id_name_key UNIQUE (space_id, name);


--
-- Name: policy_assignments policy_assignments_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.policy_assignments
    ADD CONSTRAINT policy_assignments_pkey PRIMARY KEY (id);


--
-- Name: policy_assignments policy_assignments_policy_id_space_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.policy_assignments
    ADD CONSTRAINT policy_assignments_policy_id_space_id_key UNIQUE (policy_id, space_id);


--
-- Name: policy_versions policy_versions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.policy_versions
    ADD CONSTRAINT policy_versions_pkey PRIMARY KEY (policy_id, version);


--
-- Name: recovery_codes recovery_codes_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.recovery_codes
    ADD CONSTRAINT recovery_codes_pkey PRIMARY KEY (user_id, code_sha256);


--
-- Name: refresh_tokens refresh_tokens_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.refresh_tokens
    ADD CONSTRAINT refresh_tokens_pkey PRIMARY KEY (session_id, secret_sha256);


--
-- Name: scim_group_members scim_group_members_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_group_members
    ADD CONSTRAINT scim_group_members_pkey PRIMARY KEY (group_id, record_id);


--
-- Name: scim_tokens scim_tokens_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_tokens
    ADD CONSTRAINT scim_tokens_pkey PRIMARY KEY (id);


--
-- Name: scim_tokens scim_tokens_previous_sha256_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_tokens
    ADD CONSTRAINT scim_tokens_previous_sha256_key UNIQUE (previous_sha256);


--
-- Name: scim_tokens scim_tokens_secret_sha256_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_tokens
    ADD CONSTRAINT scim_tokens_secret_sha256_key UNIQUE (secret_sha256);


--
-- Name: scim_users scim_users_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_users
    ADD CONSTRAINT scim_users_pkey PRIMARY KEY (id);


--
-- Name: scim_users scim_users_tenant_id_user_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_users
    ADD CONSTRAINT scim_users_tenant_id_user_name_key UNIQUE (tenant_id, user_name);


--
-- Name: scim_users scim_users_user_id_tenant_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_users
    ADD CONSTRAINT scim_users_user_id_tenant_id_key UNIQUE (user_id, tenant_id);


--
-- Name: secrets secrets_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.secrets
    ADD CONSTRAINT secrets_pkey PRIMARY KEY (id);


--
-- Name: secrets secrets_space_id_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.secrets
    ADD CONSTRAINT secrets_space_id_name_key UNIQUE (space_id, name);


--
-- Name: sessions sessions_family_sha256_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_family_sha256_key UNIQUE (family_sha256);


--
-- Name: sessions sessions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);


--
-- Name: settings settings_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.settings
    ADD CONSTRAINT settings_pkey PRIMARY KEY (name);


--
-- Name: spaces spaces_level_external_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.spaces
    ADD CONSTRAINT spaces_level_external_id_key UNIQUE (level, external_id);


--
-- Name: spaces spaces_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.spaces
    ADD CONSTRAINT spaces_pkey PRIMARY KEY (id);


--
-- Name: sso_confirmations sso_confirmations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sso_confirmations
    ADD CONSTRAINT sso_confirmations_pkey PRIMARY KEY (user_id, tenant_id);


--
-- Name: sso_connections sso_connections_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sso_connections
    ADD CONSTRAINT sso_connections_pkey PRIMARY KEY (tenant_id);


--
-- Name: sso_spent_requests sso_spent_requests_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sso_spent_requests
    ADD CONSTRAINT sso_spent_requests_pkey PRIMARY KEY (id);


--
-- Name: system_keys system_keys_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.system_keys
    ADD CONSTRAINT system_keys_pkey PRIMARY KEY (id);


--
-- Name: system_keys system_keys_secret_sha256_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.system_keys
    ADD CONSTRAINT system_keys_secret_sha256_key UNIQUE (secret_sha256);


--
-- Name: totp totp_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.totp
    ADD CONSTRAINT totp_pkey PRIMARY KEY (user_id);


--
-- Name: usage_hours usage_hours_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.usage_hours
    ADD CONSTRAINT usage_hours_pkey PRIMARY KEY (space_id, hour);


--
-- Name: users users_email_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_email_key UNIQUE (email);


--
-- Name: users users_external_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_external_id_key UNIQUE (external_id);


--
-- Name: users users_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);


--
-- Name: webhook_deliveries webhook_deliveries_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.webhook_deliveries
    ADD CONSTRAINT webhook_deliveries_pkey PRIMARY KEY (webhook_id, id);


--
-- Name: webhooks webhooks_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_pkey PRIMARY KEY (id);


--
-- Name: account_tokens_by_expiry; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX account_tokens_by_expiry ON public.account_tokens USING btree (expires_at);


--
-- Name: account_tokens_by_user; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX account_tokens_by_user ON public.account_tokens USING btree (user_id, purpose);


--
-- Name: api_keys_by_creator; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX api_keys_by_creator ON public.api_keys USING btree (created_by, space_id);


--
-- Name: api_keys_by_space; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX api_keys_by_space ON public.api_keys USING btree (space_id, id);


--
-- Name: api_keys_in_grace; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX api_keys_in_grace ON public.api_keys USING btree (previous_created_by) WHERE (previous_until IS NOT NULL);


--
-- Name: approvals_by_expiry; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX approvals_by_expiry ON public.approvals USING btree (expires_at);


--
-- Name: approvals_by_space; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX approvals_by_space ON public.approvals USING btree (space_id, id);


--
-- Name: approvals_pending; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX approvals_pending ON public.approvals USING btree (space_id, expires_at) WHERE (status = 'pending'::text);


--
-- Name: audit_entries_by_actor; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX audit_entries_by_actor ON public.audit_entries USING btree (chain_id, actor_id, seq);


--
-- Name: audit_entries_by_event; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX audit_entries_by_event ON public.audit_entries USING btree (chain_id, event, seq);


--
-- Name: audit_entries_by_new_name; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX audit_entries_by_new_name ON public.audit_entries USING btree (chain_id, action, seq) WHERE (action <> event);


--
-- Name: audit_entries_by_space; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX audit_entries_by_space ON public.audit_entries USING btree (space_id, seq);


--
-- Name: audit_people_by_person; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX audit_people_by_person ON public.audit_people USING btree (person_id, chain_id);


--
-- Name: billing_by_tenant; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX billing_by_tenant ON public.billing USING btree (tenant_id);


--
-- Name: delegations_by_space; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX delegations_by_space ON public.delegations USING btree (space_id, id);


--
-- Name: delegations_by_tenant; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX delegations_by_tenant ON public.delegations USING btree (tenant_id, user_id);


--
-- Name: delegations_by_user; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX delegations_by_user ON public.delegations USING btree (user_id, tenant_id);


--
-- Name: domains_verified; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX domains_verified ON public.domains USING btree (domain) WHERE (verified_at IS NOT NULL);


--
-- Name: group_members_by_user; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX group_members_by_user ON public.group_members USING btree (user_id, tenant_id);


--
-- Name: group_policies_by_group; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX group_policies_by_group ON public.group_policies USING btree (group_id);


--
-- Name: group_roles_by_space; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX group_roles_by_space ON public.group_roles USING btree (space_id, group_id);


--
-- Name: index_notices_by_xid; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX index_notices_by_xid ON public.index_notices USING btree (xid);


--
-- Name: invitation_tokens_by_invitation; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX invitation_tokens_by_invitation ON public.invitation_tokens USING btree (invitation_id);


--
-- Name: invitations_by_acceptor; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX invitations_by_acceptor ON public.invitations USING btree (accepted_by);


--
-- Name: invitations_by_email; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX invitations_by_email ON public.invitations USING btree (email, tenant_id);


--
-- Name: invitations_by_inviter; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX invitations_by_inviter ON public.invitations USING btree (invited_by, tenant_id);


--
-- Name: invitations_by_space; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX invitations_by_space ON public.invitations USING btree (space_id, id);


--
-- Name: invitations_holding_seats; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX invitations_holding_seats ON public.invitations USING btree (tenant_id, expires_at) WHERE ((accepted_at IS NULL) AND (revoked_at IS NULL));


--
-- Name: log_streams_by_tenant; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX log_streams_by_tenant ON public.log_streams USING btree (tenant_id, id);


--
-- Name: mail_outbox_by_expiry; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX mail_outbox_by_expiry ON public.mail_outbox USING btree (expires_at);


--
-- Name: mail_outbox_by_subject; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX mail_outbox_by_subject ON public.mail_outbox USING btree (about);


--
-- Name: mail_outbox_waiting; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX mail_outbox_waiting ON public.mail_outbox USING btree (carrier, next_attempt_at) WHERE (next_attempt_at IS NOT NULL);


--
-- Name: member_groups_in_order; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX member_groups_in_order ON public.member_groups USING btree (tenant_id, id);


--
-- Name: memberships_by_role; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX memberships_by_role ON public.memberships USING btree (space_id, role, id);


--
-- Name: memberships_by_user; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX memberships_by_user ON public.memberships USING btree (user_id, tenant_id);


--
-- Name: memberships_in_order; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX memberships_in_order ON public.memberships USING btree (space_id, id);


--
-- Name: policy_assignments_by_space; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX policy_assignments_by_space ON public.policy_assignments USING btree (space_id);


--
-- Name: scim_group_members_by_record; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX scim_group_members_by_record ON public.scim_group_members USING btree (record_id);


--
-- Name: scim_tokens_by_tenant; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX scim_tokens_by_tenant ON public.scim_tokens USING btree (tenant_id, id);


--
-- Name: scim_users_by_email; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX scim_users_by_email ON public.scim_users USING btree (tenant_id, email);


--
-- Name: scim_users_by_external_id; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX scim_users_by_external_id ON public.scim_users USING btree (tenant_id, external_id);


--
-- Name: scim_users_in_order; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX scim_users_in_order ON public.scim_users USING btree (tenant_id, id);


--
-- Name: scim_users_waiting; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX scim_users_waiting ON public.scim_users USING btree (retry_at) WHERE (retry_at IS NOT NULL);


--
-- Name: sessions_by_client; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sessions_by_client ON public.sessions USING btree (client_id) WHERE (client_id IS NOT NULL);


--
-- Name: sessions_by_expiry; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sessions_by_expiry ON public.sessions USING btree (expires_at);


--
-- Name: sessions_by_provider; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sessions_by_provider ON public.sessions USING btree (sso_tenant_id) WHERE (sso_tenant_id IS NOT NULL);


--
-- Name: sessions_by_user; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sessions_by_user ON public.sessions USING btree (user_id, id);


--
-- Name: spaces_by_level; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX spaces_by_level ON public.spaces USING btree (level, id);


--
-- Name: spaces_by_parent; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX spaces_by_parent ON public.spaces USING btree (parent_id, id);


--
-- Name: sso_confirmations_by_tenant; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sso_confirmations_by_tenant ON public.sso_confirmations USING btree (tenant_id);


--
-- Name: sso_connections_to_review; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sso_connections_to_review ON public.sso_connections USING btree (review_at);


--
-- Name: usage_hours_by_age; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX usage_hours_by_age ON public.usage_hours USING btree (hour);


--
-- Name: usage_hours_by_tenant; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX usage_hours_by_tenant ON public.usage_hours USING btree (tenant_id, hour);


--
-- Name: users_by_external_email; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX users_by_external_email ON public.users USING btree (external_id_as_email) WHERE (external_id_as_email IS NOT NULL);


--
-- Name: webhook_deliveries_by_age; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX webhook_deliveries_by_age ON public.webhook_deliveries USING btree (created_at);


--
-- Name: webhook_deliveries_waiting; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX webhook_deliveries_waiting ON public.webhook_deliveries USING btree (webhook_id, next_attempt_at, id, chain_id) WHERE (next_attempt_at IS NOT NULL);


--
-- Name: webhooks_by_space; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX webhooks_by_space ON public.webhooks USING btree (space_id, id);


--
-- Name: audit_chains append_only; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON public.audit_chains FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_audit_edit();


--
-- Name: audit_entries append_only; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON public.audit_entries FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_audit_edit();


--
-- Name: audit_people append_only; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON public.audit_people FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_audit_edit();


--
-- Name: audit_chains no_rewind; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER no_rewind BEFORE UPDATE ON public.audit_chains FOR EACH ROW WHEN (((new.seq < old.seq) OR (new.id <> old.id))) EXECUTE FUNCTION public.refuse_audit_edit();


--
-- Name: audit_people only_erasure; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER only_erasure BEFORE UPDATE ON public.audit_people FOR EACH ROW WHEN (((new.sealed IS NOT NULL) OR (new.ip_address IS NOT NULL) OR (new.user_agent IS NOT NULL) OR ((new.chain_id <> old.chain_id) OR (new.seq <> old.seq) OR (new.person_id <> old.person_id) OR (new.digest <> old.digest)))) EXECUTE FUNCTION public.refuse_audit_edit();


--
-- Name: account_tokens account_tokens_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.account_tokens
    ADD CONSTRAINT account_tokens_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


--
-- Name: api_keys api_keys_space_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id);


--
-- Name: approvals approvals_space_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.approvals
    ADD CONSTRAINT approvals_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: audit_entries audit_entries_chain_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.audit_entries
    ADD CONSTRAINT audit_entries_chain_id_fkey FOREIGN KEY (chain_id) REFERENCES public.audit_chains(id);


--
-- Name: audit_people audit_people_chain_id_seq_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.audit_people
    ADD CONSTRAINT audit_people_chain_id_seq_fkey FOREIGN KEY (chain_id, seq) REFERENCES public.audit_entries(chain_id, seq);


--
-- Name: billing billing_space_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.billing
    ADD CONSTRAINT billing_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: custom_roles custom_roles_tenant_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.custom_roles
    ADD CONSTRAINT custom_roles_tenant_id_fkey FOREIGN KEY (tenant_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: delegations delegations_space_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.delegations
    ADD CONSTRAINT delegations_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id);


--
-- Name: delegations delegations_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.delegations
    ADD CONSTRAINT delegations_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);


--
-- Name: domains domains_tenant_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.domains
    ADD CONSTRAINT domains_tenant_id_fkey FOREIGN KEY (tenant_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: group_members group_members_group_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.group_members
    ADD CONSTRAINT group_members_group_id_fkey FOREIGN KEY (group_id) REFERENCES public.member_groups(id) ON DELETE CASCADE;


--
-- Name: group_members group_members_tenant_id_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.group_members
    ADD CONSTRAINT group_members_tenant_id_user_id_fkey FOREIGN KEY (tenant_id, user_id) REFERENCES public.memberships(space_id, user_id) ON DELETE CASCADE;


--
-- Name: group_policies group_policies_group_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.group_policies
    ADD CONSTRAINT group_policies_group_id_fkey FOREIGN KEY (group_id) REFERENCES public.member_groups(id) ON DELETE CASCADE;


--
-- Name: group_policies group_policies_policy_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.group_policies
    ADD CONSTRAINT group_policies_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES public.policies(id) ON DELETE CASCADE;


--
-- Name: group_roles group_roles_group_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.group_roles
    ADD CONSTRAINT group_roles_group_id_fkey FOREIGN KEY (group_id) REFERENCES public.member_groups(id) ON DELETE CASCADE;


--
-- Name: group_roles group_roles_space_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.group_roles
    ADD CONSTRAINT group_roles_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: invitation_tokens invitation_tokens_invitation_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.invitation_tokens
    ADD CONSTRAINT invitation_tokens_invitation_id_fkey FOREIGN KEY (invitation_id) REFERENCES public.invitations(id) ON DELETE CASCADE;


--
-- Name: ledger ledger_tenant_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.ledger
    ADD CONSTRAINT ledger_tenant_id_fkey FOREIGN KEY (tenant_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: log_streams log_streams_tenant_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.log_streams
    ADD CONSTRAINT log_streams_tenant_id_fkey FOREIGN KEY (tenant_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: mail_servers mail_servers_tenant_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.mail_servers
    ADD CONSTRAINT mail_servers_tenant_id_fkey FOREIGN KEY (tenant_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: member_groups member_groups_tenant_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.member_groups
    ADD CONSTRAINT member_groups_tenant_id_fkey FOREIGN KEY (tenant_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: memberships memberships_space_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.memberships
    ADD CONSTRAINT memberships_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id);


--
-- Name: memberships memberships_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.memberships
    ADD CONSTRAINT memberships_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);


--
-- Name: passwords passwords_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.passwords
    ADD CONSTRAINT passwords_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


--
-- Name: policies policies_space_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.policies
    ADD CONSTRAINT policies_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: policy_assignments policy_assignments_policy_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.policy_assignments
    ADD CONSTRAINT policy_assignments_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES public.policies(id) ON DELETE CASCADE;


--
-- Name: policy_assignments policy_assignments_space_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.policy_assignments
    ADD CONSTRAINT policy_assignments_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: policy_versions policy_versions_policy_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.policy_versions
    ADD CONSTRAINT policy_versions_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES public.policies(id) ON DELETE CASCADE;


--
-- Name: recovery_codes recovery_codes_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.recovery_codes
    ADD CONSTRAINT recovery_codes_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.totp(user_id) ON DELETE CASCADE;


--
-- Name: refresh_tokens refresh_tokens_session_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.refresh_tokens
    ADD CONSTRAINT refresh_tokens_session_id_fkey FOREIGN KEY (session_id) REFERENCES public.sessions(id) ON DELETE CASCADE;


--
-- Name: scim_group_members scim_group_members_group_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_group_members
    ADD CONSTRAINT scim_group_members_group_id_fkey FOREIGN KEY (group_id) REFERENCES public.member_groups(id) ON DELETE CASCADE;


--
-- Name: scim_group_members scim_group_members_record_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_group_members
    ADD CONSTRAINT scim_group_members_record_id_fkey FOREIGN KEY (record_id) REFERENCES public.scim_users(id) ON DELETE CASCADE;


--
-- Name: scim_tokens scim_tokens_tenant_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_tokens
    ADD CONSTRAINT scim_tokens_tenant_id_fkey FOREIGN KEY (tenant_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: scim_users scim_users_tenant_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_users
    ADD CONSTRAINT scim_users_tenant_id_fkey FOREIGN KEY (tenant_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: scim_users scim_users_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.scim_users
    ADD CONSTRAINT scim_users_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


--
-- Name: secrets secrets_space_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.secrets
    ADD CONSTRAINT secrets_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: sessions sessions_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);


--
-- Name: spaces spaces_parent_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.spaces
    ADD CONSTRAINT spaces_parent_id_fkey FOREIGN KEY (parent_id) REFERENCES public.spaces(id);


--
-- Name: sso_confirmations sso_confirmations_tenant_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sso_confirmations
    ADD CONSTRAINT sso_confirmations_tenant_id_fkey FOREIGN KEY (tenant_id) REFERENCES public.sso_connections(tenant_id) ON DELETE CASCADE;


--
-- Name: sso_confirmations sso_confirmations_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sso_confirmations
    ADD CONSTRAINT sso_confirmations_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


--
-- Name: sso_connections sso_connections_tenant_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sso_connections
    ADD CONSTRAINT sso_connections_tenant_id_fkey FOREIGN KEY (tenant_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- Name: totp totp_user_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.totp
    ADD CONSTRAINT totp_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


--
-- Name: webhooks webhooks_space_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id) ON DELETE CASCADE;


--
-- PostgreSQL database dump complete
--

\unrestrict RZbXfxNYi9LnCeUtYfU6KZ9x3fUFsiHwkWQ4JtqpxCd2lpZ7H419G2LjmQqmDMU

