--
-- PostgreSQL database dump
--

\restrict LOsixzJYRRRbaz6S68WWFURiPcd6i7qeXOZYOBfBd9fj15pzdJJ3ycTXbsJpaFa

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
01b8dac5-b47b-714f-ad73-6d4ca088060c	01b8dac5-b47b-714f-ad73-6d28a98bab5d	test key	ow_web_...d34d	["data:read","secrets:use","policies:read"]	[]	[]	[]	\N	\\x426e495ab91523ceafa85391d15fed9aca8b41ed751077eb113dadf24e518863	01b8dac5-b47b-714f-ad73-6d205fd0dcad	[]	\\x7a61eac6b512962fb0c84a4135d4ae52592f032bdaf6c5bb0bb5ebb191924a3d	01b8dac5-b47b-714f-ad73-6d205fd0dcad	["data:read","secrets:use","policies:read"]	[]	1893459600123456	1893456000123456	1893456000123456	\N	\N
\.


--
-- Data for Name: approvals; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.approvals (id, space_id, operation, risk_tier, details, status, requested_by, requested_by_key, decided_by, comment, created_at, expires_at, decided_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d60975f100a	01b8dac5-b47b-714f-ad73-6d238424866f	Drop a table	low	{"rows":3}	pending	\N	\N	\N	\N	1893456000123456	1893542400123456	\N
\.


--
-- Data for Name: audit_chains; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.audit_chains (id, seq, hash, format, signed_at, key_id, signature) FROM stdin;
01b8dac5-b47b-714f-ad73-6d238424866f	37	\\x582d0fc34859e1a34fde7ace2778b99ace6030b5cfbdb146ebc4ecd3529d2036	1	1893456000123456	01b8dac5-b47b-714f-ad73-6d1a855578db	\\x12dad42954eb77e44900fd23bf08e68f7416728cb51823521c26a4cf278810cc74666cc4c00affc9a2aea487cba38067604e5a269fd979ac1231de94193c9208
00000000-0000-0000-0000-000000000000	14	\\xc6e3c83a656fc4ca4565c66083cb6a7e8f61fbb24ad5aa7b8ec5a2969e44a73d	1	1798135193960602	01b8dac5-b47b-714f-ad73-6d1a855578db	\\xbc776614cb4056a6b95493a5bd10bb71b8d73ba2acdff0dee71f83630ebccbfdd333f05986a5845c4715895002d0f81d45210881055cfa3b8b3bc7f52fd8b10e
\.


--
-- Data for Name: audit_entries; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.audit_entries (chain_id, seq, id, format, created_at, action, event, space_id, actor_type, actor_id, actor_via, actor_platform_admin, resource_type, resource_id, sealed, success, error_message, prev_hash, hash) FROM stdin;
00000000-0000-0000-0000-000000000000	1	01b8dac5-b47b-714f-ad73-6d1e4f89bc55	1	1893456000123456	system_key.created	system_key.created	\N	operator	\N	\N	f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x01b8dac5b47b714fad736d1974129222f0fcff7e23b02b08ccae653807bd4d9271d6866e592be8da78fe4db14fecb43f1582afe2688effb39bbc817484ced71aae98bd5e1a3aa012b63bcadd9e8a66ffbd70fc2922c869980d40560063840f6aa3b5bc0d9fec9f0d077e0d1396851405cd54ab982141f54626caff5dd27761fc75b6427475dacc33f1cd	t	\N	\\x0000000000000000000000000000000000000000000000000000000000000000	\\xbc35460a39ebda8b0be078dc999a2b80272a0ef4219b29172450f9bc3a44ef79
00000000-0000-0000-0000-000000000000	2	01b8dac5-b47b-714f-ad73-6d21c11665c4	1	1893456000123456	user.created	user.created	\N	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\\x01b8dac5b47b714fad736d19741292221c225923c51244bff7213118eea2bdf4e60624e71e1118c52db7e1e2ed73295ed20ad526ca09d7fb32154f8d6ff58aff199202a976e70a05c0317db9692890fa412bc832f65d1c71dd255a933a51f92c7546219d68d0de9608ec94af0cc8987819f1437b41101ccf69e6cf0fc2b8631bc3cd93f2bef21e3aee9c1a5633f2550f45abb2e12e57a66f3d84e067226cb64d9fd4375dd092731f7e36620eafd36ad8a4108c8785ce6f1989	t	\N	\\xbc35460a39ebda8b0be078dc999a2b80272a0ef4219b29172450f9bc3a44ef79	\\x550d2096efa34abd1d6ac70e8f5c28b41c0ec5600b9073d228f35a67706d121f
01b8dac5-b47b-714f-ad73-6d238424866f	1	01b8dac5-b47b-714f-ad73-6d25987a9646	1	1893456000123456	space.created	space.created	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	org	01b8dac5-b47b-714f-ad73-6d238424866f	\\x01b8dac5b47b714fad736d1974129222c8f170e3dbfed66efe3b02ee1d9623f57223b486e26782f4fafcc7b5de579800662c164b4664743889c257ba9d22d897c8b688b67345f394ed37a03eef7ebb9788022b0fb2016a116d1e8c92698f3a263626e1a355b13b952234b85b5db1cf7e27fc9aa7fe5f2233c8a6efe906cd9e26ff6acb7e8e27c0fdfa964112671bd36bc88d7f5b52bbad6fa58b115719842f5f5ee75381cde6d12fc2ee0b9fcf2203a7d303f19e51baa85c4313582c355cb93c5417712eafcdb2840fa6b8b2549ae6b9132b45b1c9c3328957383b53708ea9f3dc04	t	\N	\\x0000000000000000000000000000000000000000000000000000000000000000	\\x6301f40bfa6d56f07572c99de9af4a179542d2e095e3cefe94b9ce9018b7d2ef
01b8dac5-b47b-714f-ad73-6d238424866f	2	01b8dac5-b47b-714f-ad73-6d261423cd82	1	1893456000123456	membership.added	membership.added	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\\x01b8dac5b47b714fad736d19741292223748de871edd8d19ca84efdad90c85bb5cf7b54c67d9ddf75bf424586c0e40308fd3a166f75dc7bb94e6c45c0586b1ee76efb528334660d8b4ce9651f39e5c2360716e2eba770ddb2aecf9741be864034c10629834b5c3b857ceda598a5930650cce030571cd2fa496b2cccc0daf7402ef30d7a41a4079a0efd8	t	\N	\\x6301f40bfa6d56f07572c99de9af4a179542d2e095e3cefe94b9ce9018b7d2ef	\\xb11740eca8e616e871a9e9a671bf0c062d1da4c5bbc213c6718638fe53bf489d
01b8dac5-b47b-714f-ad73-6d238424866f	3	01b8dac5-b47b-714f-ad73-6d295b44a86f	1	1893456000123456	space.created	space.created	01b8dac5-b47b-714f-ad73-6d28a98bab5d	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	project	01b8dac5-b47b-714f-ad73-6d28a98bab5d	\\x01b8dac5b47b714fad736d197412922288959aa47d599cc353037bd7e95fbda0ec3b72020a591deb8f858b1edbab9b160936ab029c9b6a2f19ed3b1dbf6c3118c24717d79fac6f03e8599f09faf3b2de3a550af5273b69fedd649c996d0a22afd8447a0dec41b6a7fb8c5ee36ed151952018a6da8b45b1eadc99c66f3de91d5248baf4ca0744f624ef9b77cf91696fd906616744a1bcc15e2c29291b9ef908759059f1c811f0c54e39e658b242d9df30017e32f7debaf7c22059515da627a02b31d47c54db1b5f00e6ac84e479e29394bc84378cb350f1ea4466f64ad7ac	t	\N	\\xb11740eca8e616e871a9e9a671bf0c062d1da4c5bbc213c6718638fe53bf489d	\\x4c86e6e6f70e14b71550ed3ace5ac0777162b553e07577d2a6825093e0705a22
01b8dac5-b47b-714f-ad73-6d238424866f	4	01b8dac5-b47b-714f-ad73-6d2cc788b5bc	1	1893456000123456	role.created	role.created	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	role	01b8dac5-b47b-714f-ad73-6d2b1733191f	\\x01b8dac5b47b714fad736d1974129222a536f41edc3ff124a2ab551a13d79872e9c9eafe7567f60c2c2be9f275036bfd3a2322b17e02382b76182213d021aaa9aae320a4c116a0fe6812c35e24ab9c6656ae1bb0c22a56071ee81e0ecd4f06593eeab4c689cadf21333b367bc351ac2ec6ecc52d49e8bb4368c65174b282a90cb533791afcfb1fe674b8daf929e1dc1753cb02ab28d81cf06f76e3ffe0279fe8ac84a21e327f1d0bd11ea5711672e967d76b61e0dce9d3e07260854e31101459d510fb620c87ae103266fe0fa5aa6ad707d74cbb57d35f95545473adbc7395d0f28d44b64cc91d8d9094f23672f216cda5d1e499ef34fad345fcdf36049f6874398c6e3bdca157d95d	t	\N	\\x4c86e6e6f70e14b71550ed3ace5ac0777162b553e07577d2a6825093e0705a22	\\x62407643f7ef1f4a08097c84a1870dbd654c10f1eacbea8675ef57a3d0c91852
00000000-0000-0000-0000-000000000000	3	01b8dac5-b47b-714f-ad73-6d2faa62f3f5	1	1893456000123456	user.created	user.created	\N	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d2eec1bb8c2	\\x01b8dac5b47b714fad736d1974129222d20c6bddf60a65798fb08aeb1137effd003d4214ba612fc4c7688f9ffcaaf495fbdc556b3273a057f6c1eabb162e35fbb7b75ca5ec97a04094c3c1f517e04a602b07e82c76a1e7fba7a9d907aee6423f09d4b70463519149daeead6132981ef0d6181bcb323fbeea361069b77fd412a9a0f4895c0aa9fd3e7dcfed429e185e9744a51ed1fe89b62cf15b23cdad8363ffa6515e6ede257f2f91f5d944d9cc1002688034cf746f5d9dd8	t	\N	\\x550d2096efa34abd1d6ac70e8f5c28b41c0ec5600b9073d228f35a67706d121f	\\x963c3e8e0355ee4ef392c35adb0776049cb177c3afb7e8d90b370f0ced980d08
01b8dac5-b47b-714f-ad73-6d238424866f	5	01b8dac5-b47b-714f-ad73-6d32d842be1f	1	1893456000123456	membership.added	membership.added	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d2eec1bb8c2	\\x01b8dac5b47b714fad736d197412922212cb3672b2a1cdd2fac09356cd8bb469ea621e81acc2e3204a5220a0f4f6b390b0db10a3f341e38497f2b97d76efb1e111f446bedf7d8a53759f824535cdca89c025a04d09a61a5074dd19953f0f54d942fd85ddb8eee3740721298766e825dd7d4badc93417683037997b390840ad08b74a4dbda5583fc94b99fe73	t	\N	\\x62407643f7ef1f4a08097c84a1870dbd654c10f1eacbea8675ef57a3d0c91852	\\x653f8dea6c348062d4c46324878eb9ccc58f22c3dda06b132fd45f7e5172eec1
00000000-0000-0000-0000-000000000000	4	01b8dac5-b47b-714f-ad73-6d35e8bd43c3	1	1893456000123456	user.created	user.created	\N	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d349b26e1c3	\\x01b8dac5b47b714fad736d197412922266996e44badf92b7b46f56fbcf3af0e718324c6cf98e98561d5f4b92915511cf6d7fe1fd1db7698d0b527820045b3461fcc3451c10c9e967c181fdb3b6ada073921a173ab08c5d625d8681d1a6285fd9de7518dda6a8e397ee5944c5f4085952ddb1dd1ccc7e170bd05ca56f6fbfcfa2ae452f4c88382deae83ab730338a20a0deda66cc06326614ccdb00770ba3e1a21fa2d0d97401a1e8bcd4dd2f5b4da29484ef22b60b168fed24	t	\N	\\x963c3e8e0355ee4ef392c35adb0776049cb177c3afb7e8d90b370f0ced980d08	\\x1dd782d28bd0b5bfd9203052bcf35b663a485b87a2d0e6aea1ebdc4bcc69e638
01b8dac5-b47b-714f-ad73-6d238424866f	6	01b8dac5-b47b-714f-ad73-6d38e37d0f9a	1	1893456000123456	membership.added	membership.added	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d349b26e1c3	\\x01b8dac5b47b714fad736d1974129222d210cb0e27e6737c51179bbf534f5adf76d3e5624ea48c89bab972727ac8dbe27a87f2dfc0d2fd559dcf418a9a73218eb49ef281f3f0a942b9a55f10cef169e65f4c2beb8c437394cf9babd971a98b9aa5ed7fed27a983750ed40061c6e2eda0484871d289bd0ac126d2cb29bab0a25b5c844a867d7aae0a99ce	t	\N	\\x653f8dea6c348062d4c46324878eb9ccc58f22c3dda06b132fd45f7e5172eec1	\\x7cc2d7add66104723b063f9eeb4d59f041ce3aa55485f954c778dbdbcba0a02f
01b8dac5-b47b-714f-ad73-6d238424866f	7	01b8dac5-b47b-714f-ad73-6d3ba9fb595c	1	1893456000123456	group.created	group.created	01b8dac5-b47b-714f-ad73-6d238424866f	user	01b8dac5-b47b-714f-ad73-6d205fd0dcad	01b8dac5-b47b-714f-ad73-6d1d3564f30f	f	group	01b8dac5-b47b-714f-ad73-6d3af08a5a5a	\\x01b8dac5b47b714fad736d19741292226ac56855891860ab75f7f98e176042ac31b1bd8783ee9528ac3ba8405f7eb209c1bd77d3f3241c58494d3f03284d60e7a9701fc3c556b3f2f512d044654fc42fdd999deaae828d9013a719ba03b6ed787be4098030898dd0dd1080f984188a3310ec67a3cac8e238eef6b7e82a8088dd34db63253674ee706a1baec9f53e0bb249027c66a141ed48659f5624bf51d3892310ef229a8d23306319cca395a80901ee30d7fc88b534c9275e47d4deaf787595f8f86a68d92c7225e6c7b7ab14	t	\N	\\x7cc2d7add66104723b063f9eeb4d59f041ce3aa55485f954c778dbdbcba0a02f	\\xa04427a27d373e475c683989a04cd8c949c90ea3e26720e8eedbab987bef4f04
01b8dac5-b47b-714f-ad73-6d238424866f	8	01b8dac5-b47b-714f-ad73-6d3de0c42655	1	1893456000123456	group.member_added	group.member_added	01b8dac5-b47b-714f-ad73-6d238424866f	user	01b8dac5-b47b-714f-ad73-6d205fd0dcad	01b8dac5-b47b-714f-ad73-6d1d3564f30f	f	user	01b8dac5-b47b-714f-ad73-6d349b26e1c3	\\x01b8dac5b47b714fad736d19741292226b917e5645b42df846563530161badb0a52c8dc762c085e3c03ee061f83dcd0eda4534bcae2f500099eecb529b7df3f2dfadb7fb81e6b0018abcc11bfc5ff2bd758cf95cda735374be03ce81cdef3eb75288b094c01940045004151a2540f56304a43c408dbfebd2c35400c09f0e71ef3854d28e3eac19299b236e259419791ee14db05c59ce50afb7b7f85b7096d83b1a9b70211fe779a388a216b8	t	\N	\\xa04427a27d373e475c683989a04cd8c949c90ea3e26720e8eedbab987bef4f04	\\xa7a5f595710e8a0d3726657e36b390a6c1a2b1cfa406537f903f11f012ecae80
01b8dac5-b47b-714f-ad73-6d238424866f	9	01b8dac5-b47b-714f-ad73-6d3fb0921049	1	1893456000123456	group.role_set	group.role_set	01b8dac5-b47b-714f-ad73-6d28a98bab5d	user	01b8dac5-b47b-714f-ad73-6d205fd0dcad	01b8dac5-b47b-714f-ad73-6d1d3564f30f	f	group	01b8dac5-b47b-714f-ad73-6d3af08a5a5a	\\x01b8dac5b47b714fad736d19741292224a36c9549462d8a126fa5d18276ba19c8173070a184ccbb302b813819640e3f85df82874eb1bd7dabf76e2c1a0aeaf411072f80553c0546d4e04ec0eff88513548ee964caaeb6e53bc7fabe0e3fba601951473f62f5e6efc3ca7e409bf6b127484494516671d913c3ea7c0a24db9ea6ce6118d60798402e213aa8c768e726f854918c1f27f2eb761d0a809015858826d4389	t	\N	\\xa7a5f595710e8a0d3726657e36b390a6c1a2b1cfa406537f903f11f012ecae80	\\x8a0c9bc8dc2b97ca792c8e9601466cf78af49cd51b7407cfc1387bd8cbe8042a
00000000-0000-0000-0000-000000000000	5	01b8dac5-b47b-714f-ad73-6d42170acbe3	1	1893456000123456	user.created	user.created	\N	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d4171bba8bc	\\x01b8dac5b47b714fad736d19741292225d7e41b66bd9de19663f4c59156b5f618da53e02ade6fc3a16a8c7c3e28b74a0cb545ff743339bccb8d703e2b3e1ceecc5b00db650c05cec2a0a0c5c563cc537a4f78d1869327b5a318d9714e331b633f85241eeca67b135052a68413c39c9e4a96725ba19dc9340ea99bf7f5c6b7d2be413c7a3d826cf6a47896d61324135352304c08689c7611a8646e643bf560ff01c94426cb88625df9bb3cce6e0a0fd4b79a46ac04e44e9eeaa	t	\N	\\x1dd782d28bd0b5bfd9203052bcf35b663a485b87a2d0e6aea1ebdc4bcc69e638	\\xbaceed6f996cb60edce00917a8287903aeed95f93be93af121b518ec27dc2370
01b8dac5-b47b-714f-ad73-6d238424866f	10	01b8dac5-b47b-714f-ad73-6d456ade5f3a	1	1893456000123456	membership.added	membership.added	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d4171bba8bc	\\x01b8dac5b47b714fad736d19741292229a30e7fc9423b4d7d7e3139dd9f737cafa06fdf57ecbbecb4715cd2fe80aa3e04b329e2f1fdbb8eb39af16aab47fc4b61f5494dc65bb80b74aea4a758952e187e2168800889f46472ce456c3b24441c97632e24975671398f6b3630b1ec19633759fb4ca9990bb91f87485d9b4a1cbdaa6e9d5a2393206b7839455	t	\N	\\x8a0c9bc8dc2b97ca792c8e9601466cf78af49cd51b7407cfc1387bd8cbe8042a	\\xd441c1b07832be50798dbd618eb0fc672869d80ffc10495d7d8e2d780e41e7b5
00000000-0000-0000-0000-000000000000	6	01b8dac5-b47b-714f-ad73-6d475c6a4a20	1	1893456000123456	user.deleted	user.deleted	\N	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d4171bba8bc	\\x01b8dac5b47b714fad736d19741292227693a591ba3caa3f696d28748ad329414cf658660825b07c2f413b9f5f6042392895b53cc6898ac9084050e9449aeabbe6aca21d85f841d3b474262fa1e6bedae325fc5f64db68a0f991a64c226004202836a52e18f6aeaf17edbb9e70d4fe574eb8a210cfa1111ff143c1ae268897717790fe9f95fe5dd5671e2e8734044735ab45a5b62d9ec360196b2ff6d642f99b2cd7bdf7ef80cdd394a58307266c8fe2506797c561df6e095d	t	\N	\\xbaceed6f996cb60edce00917a8287903aeed95f93be93af121b518ec27dc2370	\\x6a15a061844b247a6d0c118a35a1ac254e0f5e80461a89440f9eb603871c5555
00000000-0000-0000-0000-000000000000	7	01b8dac5-b47b-714f-ad73-6d48fdf7a49c	1	1893456000123456	person.erased	person.erased	\N	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d4171bba8bc	\\x01b8dac5b47b714fad736d19741292229c0e689c8738159b4ae9beadfefef5c810e5764fb5b2615bdca9ec7faee9bc92e08d1a492145fa60921630b0712627873ce7e7c89ad2330af71cfbe6f89cb171462982a3bb48010f9e04e308b2f5c348a5554c903307	t	\N	\\x6a15a061844b247a6d0c118a35a1ac254e0f5e80461a89440f9eb603871c5555	\\x2c64221ecbb25c3d9a44fb630b4eb5c63a4321d38c178c88dd8a3b6f5014884e
01b8dac5-b47b-714f-ad73-6d238424866f	11	01b8dac5-b47b-714f-ad73-6d49a2d8da11	1	1893456000123456	membership.removed	membership.removed	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d4171bba8bc	\\x01b8dac5b47b714fad736d197412922203cf8a143fcb987472522acc02039807d55730662b0c41234fb46a3808df4756f6b4f84a37ca04618c6658413ac7c60b48dd9b1242d126abe3faa3f60cc275babc5403767f105163f8a7bea64f5540066ae784b93e9668fe6dd51b4f19c7595959c9758a96fa04881ab262ac8db524a7af16fe78a3dc3ed7e7f91d	t	\N	\\xd441c1b07832be50798dbd618eb0fc672869d80ffc10495d7d8e2d780e41e7b5	\\x98f65e2eba0e8075888e938a46d15151cee92a54b647a916cf4fa323bcbd1061
01b8dac5-b47b-714f-ad73-6d238424866f	12	01b8dac5-b47b-714f-ad73-6d4a79c9e052	1	1893456000123456	person.erased	person.erased	\N	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d4171bba8bc	\\x01b8dac5b47b714fad736d1974129222646e68903760c3ba9f749be33f094d448e4220873d573b289d71ae500ffe440bcc5a1175033e064fdb20dea0dabb8d8166b8ab26e55167410cda2fc4f42fffcd33b6b68bd3d84bcb961fd9e1e92b6483af07f7e79c85	t	\N	\\x98f65e2eba0e8075888e938a46d15151cee92a54b647a916cf4fa323bcbd1061	\\x5d7d9fa1b74cc5ceade292c59fe2ef6eaf30f0d8664d5034e878dccae3a34c7a
01b8dac5-b47b-714f-ad73-6d238424866f	13	01b8dac5-b47b-714f-ad73-6d4d9fba0106	1	1893456000123456	api_key.created	api_key.created	01b8dac5-b47b-714f-ad73-6d28a98bab5d	user	01b8dac5-b47b-714f-ad73-6d205fd0dcad	01b8dac5-b47b-714f-ad73-6d1d3564f30f	f	api_key	01b8dac5-b47b-714f-ad73-6d4ca088060c	\\x01b8dac5b47b714fad736d1974129222837f86d066329ad24bdec092e07ca32508842baa06997de8074810d6a72cbf27993bc6138457fe1ac5c8547f35ed26eeb55cb6f1b5301790a29ed1e2747a66a4fb161a1eeefd95a4ebbf9177b3a578efa42c1f8d6154244d42342586b31b0c1d98e53cd61c6523c10f0689a9068bce6c1812011f6dc3c3d9478a444b529cd0e32e28ae3930fb6f7a141220a9153b60d66e1e68f22b10d2c3d8bd4f8fd60cea2a49453a4e961ad41a7774a5a7fa6c5c83e22613d63e6d76de1e0325d2f267418607b54b89ce8a87bcb80df08df65a3f4b1490758f45e11e29f2766ae640aef9c688a217a6d12f454d021202c95df75a8b8087e527cdc292f4304bd3e3b941ed47e91558a19340fcb8fdddbdbceea647cf0f510a3271ab1354b3504316a5cd0a730cf6cba46b9025d0145db2427f4502df3b9f0f3668c384ffd3f3664e5c421b33cc20462ec4ed81471eee16313e346a622417f7f2d6e0a54a1e849fd3fc849230cb0ef60779b0b48389067b7fdc010441200d28cd3934dda41d09109aa1f99ada1b808a	t	\N	\\x5d7d9fa1b74cc5ceade292c59fe2ef6eaf30f0d8664d5034e878dccae3a34c7a	\\xac8562132dc3c5d56f379c63c59490fc648ab25b4e645862e2c7c68b12b8c592
01b8dac5-b47b-714f-ad73-6d238424866f	14	01b8dac5-b47b-714f-ad73-6d4fc2b27445	1	1893456000123456	api_key.rotated	api_key.rotated	01b8dac5-b47b-714f-ad73-6d28a98bab5d	user	01b8dac5-b47b-714f-ad73-6d205fd0dcad	01b8dac5-b47b-714f-ad73-6d1d3564f30f	f	api_key	01b8dac5-b47b-714f-ad73-6d4ca088060c	\\x01b8dac5b47b714fad736d197412922285af4d25658f8feef85b3f1d397563629890cb715a1f9976a5013e469fce200b343d7515ae87e8ba29e8524f7ef67c9483f73caa3e8643ae6189e20e03d485b9c5e36c2df6102a0c32e4348420bff3d17d7703115213053313fc9cb2dc73881e86d17c7fec725f8503c0a8410bc93f33cc8d1d86a63cfa6b03fe194afd7e9546aa1ef9fd9e1861fb33d3843af0a2badf83b28229982b2c845dbaf782718249210d279dfcef33468b4045fa51dc610c68e0d7d82cf6a7f4c457110c95ddc83813aa2e026bd7f695d2ee23fe41617622d0497faa7eb515001149669cdbd9e4151c7378f8821fd2c6eeb07cd0e499d00d1baf8638762848e2e46518c7d3bf5138a47310de54718215	t	\N	\\xac8562132dc3c5d56f379c63c59490fc648ab25b4e645862e2c7c68b12b8c592	\\x52c219182ae2d161db1f918ffa7c1b40ba51d520f81a6a710a9bb76a29af56e5
01b8dac5-b47b-714f-ad73-6d238424866f	15	01b8dac5-b47b-714f-ad73-6d52b8efd69e	1	1893456000123456	secret.created	secret.created	01b8dac5-b47b-714f-ad73-6d28a98bab5d	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	secret	01b8dac5-b47b-714f-ad73-6d5191ab84ef	\\x01b8dac5b47b714fad736d1974129222b030b9ecdaf27420517940c3a140cd43d69121416e6cce3497237f1b4596e335d99e039807a964f020b872677c4030b6b5d0655946026a1710007d8791edb92fd7beaa58447aa4b56948236d9932b08f5fda0b8fc78ec4c4f365f377cd2e4855c9062fe22f	t	\N	\\x52c219182ae2d161db1f918ffa7c1b40ba51d520f81a6a710a9bb76a29af56e5	\\x1bd2c8275fa9c13042259c42b6c1f46d18a5e7ed049f92f77b4c0a18b6e118a6
01b8dac5-b47b-714f-ad73-6d238424866f	16	01b8dac5-b47b-714f-ad73-6d5582ecd5b5	1	1893456000123456	policy.created	policy.created	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	policy	01b8dac5-b47b-714f-ad73-6d548769053b	\\x01b8dac5b47b714fad736d197412922285624d7a824eebdd4e396299244a8c1006dcca59354cb2ea66adb3dbc5b56ec65ecce106eee9f1a0fd145a3e1bebe352bc88c6133e9a0ee921f4a132f223b40c1700a5c7b7555f5f1cf284b0d12a07483a8978afba1337a7ce0b96861282307577333b6d1bc6f22fbe9c74eb058499cc5121691d0147a0a458ce592e756429f568fe7031cd05c0384fc9c50619ab42a10113eaf140449978234d32623781e2233efcc53dd8eab6ed4d073b47c974a84f788217bd1e38073b1cf4e6d2081d973d28c238cd751e7eeeae31c603962c546f	t	\N	\\x1bd2c8275fa9c13042259c42b6c1f46d18a5e7ed049f92f77b4c0a18b6e118a6	\\xf0848ca7f199701321b407667b4ecacecc0559f4ccc581dcc8c5f70af4ae3ece
01b8dac5-b47b-714f-ad73-6d238424866f	17	01b8dac5-b47b-714f-ad73-6d58a68f1cf6	1	1893456000123456	policy.assigned	policy.assigned	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	policy	01b8dac5-b47b-714f-ad73-6d548769053b	\\x01b8dac5b47b714fad736d19741292223aac8560249a58a0979cb34e52ab4ec01992e580bfe08fb14c405516b07aeba22304dcc01ac216f947356e0f4ac42ae1b1f90be1e39e76c9303c79e431438f7637ef780d0cf7e2b4d07019ad5ff263c438481f9b904fb661ddbcf2e6fe33656c	t	\N	\\xf0848ca7f199701321b407667b4ecacecc0559f4ccc581dcc8c5f70af4ae3ece	\\x5c6f05c7eaaed1bea7ea80fd49100b3b29a35f3852df958456c1c41b060d775d
01b8dac5-b47b-714f-ad73-6d238424866f	18	01b8dac5-b47b-714f-ad73-6d5bc9beb86e	1	1893456000123456	policy.assigned	policy.assigned	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	policy	01b8dac5-b47b-714f-ad73-6d548769053b	\\x01b8dac5b47b714fad736d19741292228f2e80c23f3386a5c8b38911a0a7e84f693a2bad2117b6bdb5a4e249b0d9e302c5c7b14e3337571080f47e3c18e57980978917e1783c89501bf5899962bb3e0c665bee32168f92e197587fd33ed6412a79eef142c56a88c511260fd07d0fcca113fd5c3b4b10a9936b1552024b178fbb460fe69ddb59a10263908563e1b2f80a33db55d110766ef420b4e5e2cdd86450d2d61ef197f0241f97f1a5251fe7004ce8f1e720f9803700d9e0	t	\N	\\x5c6f05c7eaaed1bea7ea80fd49100b3b29a35f3852df958456c1c41b060d775d	\\x4e55e703c3dbf5b7c2dbe6cde5d0d8cea486ffc626b2927ec71e76e2b53b127b
01b8dac5-b47b-714f-ad73-6d238424866f	19	01b8dac5-b47b-714f-ad73-6d5eee9449b5	1	1893456000123456	delegation.created	delegation.created	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	user	01b8dac5-b47b-714f-ad73-6d349b26e1c3	\\x01b8dac5b47b714fad736d197412922217650d31fbd19abbf5ccdd421bb768348352fe30e1738dd6fb80cec77e93580cdea8d6b4d0dead27218559184665f23e946d97752998264a0f717dc4664271fbe81dc9f5f3f183176058c8b8013de577000a7be601506537645f72b7fefe5ade336a2549f006eef5248379afa43c14842ec3c17c8737110ae13f9b3f940405bee33798e890fb0ff4189c68e22d77b3a96fa4a489e41f73498e5f2971adfae97f91ccd4ba10bb6d77ccb1fcc900bc0a8674bb5d9a254bbbd12ace1c0131b5a866aeec0dd19d31a5c3be	t	\N	\\x4e55e703c3dbf5b7c2dbe6cde5d0d8cea486ffc626b2927ec71e76e2b53b127b	\\x55302f8b8877ba3c274167e4bcd3ae468ae4767709c6e11a07ac58423a5eeb10
01b8dac5-b47b-714f-ad73-6d238424866f	20	01b8dac5-b47b-714f-ad73-6d61f7c1bc5d	1	1893456000123456	approval.requested	approval.requested	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	approval	01b8dac5-b47b-714f-ad73-6d60975f100a	\\x01b8dac5b47b714fad736d1974129222e6cc81d8f067498e8391a028b700ad3bfee0191f98bc71ade8187ff07d08f483f395adb4633c0bc8af0f0f0afa817317faac5afba9fd11c9258f65451b120eefc6e41cea854ce6fee8714e409bc11e49f6f68b12cfc0ef1f335158f9464b58c66a25d47e0475c30e141a2dbff5d45d67368e7122c5bd7cd42699adb3c16bf40e240c6873f9cd7daa796ea7a1f0a8b911123d31e3a341e5b91938d3edcbc7cf28c7e9f5eed7280b	t	\N	\\x55302f8b8877ba3c274167e4bcd3ae468ae4767709c6e11a07ac58423a5eeb10	\\xc9d91d401ce8a7a5378eca3f2355d4f5c821ba53cd4994b1de0ab19f19eb7db6
01b8dac5-b47b-714f-ad73-6d238424866f	21	01b8dac5-b47b-714f-ad73-6d63696f71de	1	1893456000123456	credits.added	credits.added	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	org	01b8dac5-b47b-714f-ad73-6d238424866f	\\x01b8dac5b47b714fad736d1974129222ae3626aaf383fc632aa8c8dd9753323d569f8f6214805c324a4d620ddc9dfe19274a39cbaa5d9f6414ab827c1c37666c9e47887a1135df07748bb377c9240c864704ebf5a887f3e3c662dd84994aa0ee660d368ade194b9b70d016f802c4b6e2beed0e2751ae12e2fdc193db921c7bc01ac353eb8a2859ad186566bfc462803bb8	t	\N	\\xc9d91d401ce8a7a5378eca3f2355d4f5c821ba53cd4994b1de0ab19f19eb7db6	\\x7ffdb721ba0136ef8b15d4b366fe62f08572db6ea58c04aff62d158c0b675192
01b8dac5-b47b-714f-ad73-6d238424866f	22	01b8dac5-b47b-714f-ad73-6d6524e257c8	1	1893456000123456	usage.reported	usage.reported	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	org	01b8dac5-b47b-714f-ad73-6d238424866f	\\x01b8dac5b47b714fad736d197412922210620f7b1634408e2d47ade3fe0d4fa44b2923e09006c3e327a9f5def804940acf00b49c6055dbfcff58944e0330b914bbe70203b515cf80eece274eedd2612e7b960c72f4061393d8b7fccf2719ccadedb2ef0bfed932459363c7e6ecd4894410c9f2161e88155a3faa400bb478bdfe410c016ae7434ff630b71b84d0ffa1ac0dfda991	t	\N	\\x7ffdb721ba0136ef8b15d4b366fe62f08572db6ea58c04aff62d158c0b675192	\\x8aff3e0578ccf7d3e99d2b4e93523d40333736c834d1a7009c475060d613ef85
01b8dac5-b47b-714f-ad73-6d238424866f	23	01b8dac5-b47b-714f-ad73-6d67172bb89a	1	1893456000123456	quotas.updated	quotas.updated	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	org	01b8dac5-b47b-714f-ad73-6d238424866f	\\x01b8dac5b47b714fad736d19741292224eabdd5eb4f22645f70c95e386985235e0f4b457e64f8fb8e94d8b0224a05af58527278d056f382d782cdd0b16c33e072ce1c0f303751bb0906a4ecd71beddbe0a97c20abac9f2c0360af3adbeefd528ed1f42fdcb5b09d9d324e6d98819fdc5e944ae3ccd28ae0a24c4b6ee53944288bd49d453a4a37ad45dbad0f99c3f7b	t	\N	\\x8aff3e0578ccf7d3e99d2b4e93523d40333736c834d1a7009c475060d613ef85	\\x3879c7eabc1cc498df09d201a94c2bbcd0e7dce2887242a81cc7c3594d807228
01b8dac5-b47b-714f-ad73-6d238424866f	24	01b8dac5-b47b-714f-ad73-6d6937aaff05	1	1893456000123456	billing.updated	billing.updated	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	org	01b8dac5-b47b-714f-ad73-6d238424866f	\\x01b8dac5b47b714fad736d19741292227195560ccf345828ab24d214ec259c18196e95848965f2a9208f5f48d803b7f0220fa9e335972a2085f68ebef40f44d3d208e1db54b676671b2c6453d72caaa6e0128dc1e780c1d0a301a352796fa3ebf36e4cb243a7a0c53e385537719782417e4bba8d0a344b07612a31f0b1be880c0a5baef3205065cec48ca2b34845c532b443c3	t	\N	\\x3879c7eabc1cc498df09d201a94c2bbcd0e7dce2887242a81cc7c3594d807228	\\xe12f908de84bc8bd301093cf699bf18a20b58aaa547567d5b15cbb97c6c1696b
01b8dac5-b47b-714f-ad73-6d238424866f	25	01b8dac5-b47b-714f-ad73-6d6b9d661ece	1	1893456000123456	report.exported	app.event	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	org	01b8dac5-b47b-714f-ad73-6d238424866f	\\x01b8dac5b47b714fad736d1974129222dc10925b1abfd44aa0e8d9565000ee5da2b46463f8ea3ba227442ea38a981ad8fab2b40d17fd3c6e3d0abe52be6a775c3afdb9a937f3b002636a837cc6efac1286b8be2330c3c69ee7b25f780046a25bf3abafd8c0b7c10a91426f8c09cc92	t	\N	\\xe12f908de84bc8bd301093cf699bf18a20b58aaa547567d5b15cbb97c6c1696b	\\x58301694bcebf215c3bbb43bdbff551750d1c65f5d71a5a013594a53719cca25
01b8dac5-b47b-714f-ad73-6d238424866f	26	01b8dac5-b47b-714f-ad73-6d6efa5f2429	1	1893456000123456	webhook.created	webhook.created	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	webhook	01b8dac5-b47b-714f-ad73-6d6d11188524	\\x01b8dac5b47b714fad736d1974129222315a9462a85d4948cfcd55681b73b105b35892e85e7ed7738f5f06f79a20e9c23d2da3e65d1d4fc9cd24345dd42c43d1f60c0c1c788bb6fd49d084fac3dc46df7b6e9e55dc9196500297d5270361e2c38944ae56033a478562352066b2986a5fd4e456a302299c0895defd08f9523cac2298f50fc490f57dd93c5d96bea49ec53ca53cea0eb15739e48bb7978027669f68a3e33f47c1f7926c8c37ac33e143871553ece81f43451995aa14d7e51d38ec3cde856821443674266e79217437c537b2df18dd1b9f83bd8126bdca914ae5f5eb4a19	t	\N	\\x58301694bcebf215c3bbb43bdbff551750d1c65f5d71a5a013594a53719cca25	\\x1af535de75b7f8ecad4261ccef527af4dbb1d49d3057a72d03170d2d7b6ee68a
01b8dac5-b47b-714f-ad73-6d238424866f	27	01b8dac5-b47b-714f-ad73-6d705fd4a502	1	1893456000123456	webhook.updated	webhook.updated	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	webhook	01b8dac5-b47b-714f-ad73-6d6d11188524	\\x01b8dac5b47b714fad736d19741292220fb7ebd5d88e9a341c27cf870ada77a81f50a1f9897f4040597d5f32a96f1ee9784edb682c5d3ed9ac45cba8f71af528193c36491a7b25cbcea8334f7fb5f14102f4699664a5e9d2309278d8324504b286a9ab273d9def91d5600701ed5a31ae4fd01ee169a736ff33d04a4bf41796d8677df82e33fab1210cff518ca2890e98be6d03f8d6fdbef0ee80adfe1d20b1ab7a192d84875ccb4f147c	t	\N	\\x1af535de75b7f8ecad4261ccef527af4dbb1d49d3057a72d03170d2d7b6ee68a	\\x04f248babf20641f1e5ee94768cddf33bf50a5aff9fb39181f07ea6f2c930076
01b8dac5-b47b-714f-ad73-6d238424866f	28	01b8dac5-b47b-714f-ad73-6d73ddd1360f	1	1893456000123456	log_stream.created	log_stream.created	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	log_stream	01b8dac5-b47b-714f-ad73-6d72dc4d786e	\\x01b8dac5b47b714fad736d19741292226e8124c85cbc433a6203b1069465c9152e8eabb7a0396d9a8ca793aa4c8bc656a076061990ada57a9745697ead28e70b5e780cb7221f4c84cb00cfab27e6b8b4f47888a08a7b2ffdb39928be210f2b15dc6a3662040c30fb732641cc165cad99c18c25447164be78d9c85ef4827f6fb2e765045d4e731d0e4ee9fb180d11cce821ed085283dd94250bbf9d8a233a7466ff84dfb37b95aa55618fa3f31028e2816bad6cd99f1835c03e678783ce7f3d	t	\N	\\x04f248babf20641f1e5ee94768cddf33bf50a5aff9fb39181f07ea6f2c930076	\\x53ac6bfab6cd7a4798b04ac7e3fe5b17576383a8a4e004cf1415ea8637fb1935
01b8dac5-b47b-714f-ad73-6d238424866f	29	01b8dac5-b47b-714f-ad73-6d75fe2436c8	1	1893456000123456	log_stream.updated	log_stream.updated	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	log_stream	01b8dac5-b47b-714f-ad73-6d72dc4d786e	\\x01b8dac5b47b714fad736d1974129222c6d3d6af6d46d3e9351d4f3653317d58a6eff944c12cdb9cb7aa341d8c362439df53d1fbb43ea38b690b704210c020f87e8bd3318cf330fa072ec19d15b49c6721e1372c8811e860594d54f079aa507e291171f497422d9e2e489c764c9e6316750f0f8dd495bdb376b0faa5ba84c1f80b4e56cbf2f6973f63a95f79407f228e385de54f432f70fae6753753f77ed201efc085c7ffbd561e3da5	t	\N	\\x53ac6bfab6cd7a4798b04ac7e3fe5b17576383a8a4e004cf1415ea8637fb1935	\\xa1a25a472380a608d6c4dc43511ccc234adf4e81c03bf06ae58c55dcfc34ec71
01b8dac5-b47b-714f-ad73-6d238424866f	30	01b8dac5-b47b-714f-ad73-6d792019d996	1	1893456000123456	sso.configured	sso.configured	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	sso_connection	01b8dac5-b47b-714f-ad73-6d77ee3ebb6b	\\x01b8dac5b47b714fad736d19741292225a57efc96effa154df811ccd1da8e18749631bffa52a7729e12ee86ea939a8517527994bca53faff3f3c6c5fd6203b3d57f8f3d8c93f01602af28373af1514eae4c73aa73d888c2462ca72a22fea0d851c7c37d6ac594eea49c5aae99af05f2f6ac1e313262fee74394c303a7117914f2f97528facb3f9a17c79cfda8df9c45ed09459fa1aa0fe1bbddc8153e6a8bb0f9c3028a71dc02f72d47d7fcf2276d3f71c15a5a67499c0dc2c6f45baf4ff4604697a64de45edd0f324d6919b300ab1c8fb6f4169f3c24a7ee34d5bcc3b38ecb3418bfd9e50dd5f2e1217dd81a57eadc0f46398605364665061631dbffe1a5cff0c34605b7bc0fb73e24f41982d04c4b2c075f04fa75fe67f4ef8dfc40264099a429229f83a0d9a1f85da83aee6f1d9bb1f06aaeff4499df97f698db948613d461a6a4b0d2c6d9e996777	t	\N	\\xa1a25a472380a608d6c4dc43511ccc234adf4e81c03bf06ae58c55dcfc34ec71	\\xed6d085ab96d6ff8b00b7e5a512fba3a5352a0bc892300c96ce473f0ea3483b3
01b8dac5-b47b-714f-ad73-6d238424866f	31	01b8dac5-b47b-714f-ad73-6d7cdc873284	1	1893456000123456	domain.added	domain.added	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	domain	01b8dac5-b47b-714f-ad73-6d7bf059bd54	\\x01b8dac5b47b714fad736d1974129222f4e0eff4d3d360a5c788d957718abb98ccca02d751f3a0524e0b3356bc365c34126ee70afe570bd574c5a9a98504d932c0cbd96d972c2d35ce3a587ba5ce6c274e2e8d68c514ce3b724c3e91e5dd31a734baea5a53e1a161ca3475a32a2d307e44a9dd7f85dfc6b57ca2	t	\N	\\xed6d085ab96d6ff8b00b7e5a512fba3a5352a0bc892300c96ce473f0ea3483b3	\\x524f0488591907cc147b55489099f46eba8428b2feda142323a67b163e2a0837
01b8dac5-b47b-714f-ad73-6d238424866f	32	01b8dac5-b47b-714f-ad73-6d7d5ba09663	1	1893456000123456	domain.verified	domain.verified	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	domain	01b8dac5-b47b-714f-ad73-6d7bf059bd54	\\x01b8dac5b47b714fad736d19741292225f98945310dad72f67345a3bd40aa6e4e9e1efeac0403858d233a882dd4a3936e76deb9664e04b7732ed7902c031d930dd8bcc238924d454f69b8f37f2050d071612ff000cd596511409e3564ebd897d6cb616fe38dcbc4490123ede31c3f12afd8fe534e376067b3af2	t	\N	\\x524f0488591907cc147b55489099f46eba8428b2feda142323a67b163e2a0837	\\xf0553544e27f4a98efe0d66df56319fc851978784e68a43107d84e5b67fa0f1f
01b8dac5-b47b-714f-ad73-6d238424866f	33	01b8dac5-b47b-714f-ad73-6d806b005b41	1	1893456000123456	scim_token.created	scim_token.created	01b8dac5-b47b-714f-ad73-6d238424866f	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	scim_token	01b8dac5-b47b-714f-ad73-6d7f9bd42a65	\\x01b8dac5b47b714fad736d19741292223cbb668a8fe4c00eff9500d7ff2faabaf2d5d70e0780202e91258ae7a17c8655190cc14567d9572a305931e37160710471633044ce3adf1a9c5def54c06370e99f1814b0312c5847805eed473d1d0f819d09b54d52ae8f131b5ee51478a49b3ee2ae3d893cc97965eb04dd	t	\N	\\xf0553544e27f4a98efe0d66df56319fc851978784e68a43107d84e5b67fa0f1f	\\xf71e1227810861f240494900eac286e1d4054c7a950538d819c548402c7f5565
00000000-0000-0000-0000-000000000000	8	01b8dac5-b47b-714f-ad73-6d85e1bdaa3a	1	1893456000123456	user.created	user.created	\N	scim_token	01b8dac5-b47b-714f-ad73-6d7f9bd42a65	\N	f	user	01b8dac5-b47b-714f-ad73-6d83e37556e2	\\x01b8dac5b47b714fad736d19741292227041a724932c954167a4929cbb53c38088932882f82199f71c901926fd21ee2414634d2830884b97807558b91019b7d4d2400f615ca1f22fdba09249949219a545061e73aeec26f4fa9ca940f286bdf49cd516158bdc062313c0f234806f97e0afb207956ea0ad3ec17efafd7dd9be7acbc1116103445fca12cb50ffdfc827aca826048314ea32a231f544bdb686a09cb0cb42920c9db0db0a8049cbea1bce4ff79ce20bad21b88478	t	\N	\\x2c64221ecbb25c3d9a44fb630b4eb5c63a4321d38c178c88dd8a3b6f5014884e	\\x48cf7a26ec4bec6b619d06136a1ca309cfec75929c9906f1945306c9b3dc2c13
01b8dac5-b47b-714f-ad73-6d238424866f	34	01b8dac5-b47b-714f-ad73-6d86b43da9bf	1	1893456000123456	scim_user.created	scim_user.created	01b8dac5-b47b-714f-ad73-6d238424866f	scim_token	01b8dac5-b47b-714f-ad73-6d7f9bd42a65	\N	f	scim_user	01b8dac5-b47b-714f-ad73-6d82f5249359	\\x01b8dac5b47b714fad736d19741292229b0d302add091eee61f07cd164c651fe574d9089972bcdf66e80ecc8d27177474d2ffb4d517f48fb1836811941c4a8c8c2454468a4851610cc69b7d3fca8063d564be6281c45df46cdb653f132be3d4b73e6eb11c941abfff02cf83372c365d438777e525928bc6cc7dcc79f97be66ed73349f824bbd8918014790d79a51300e7fce9fe043551b2369cce93e725888fe7bb24580c3dbc5b349a66afcd6fe55ee8d3e72f5b8a9eb57d7df	t	\N	\\xf71e1227810861f240494900eac286e1d4054c7a950538d819c548402c7f5565	\\x0fa96359339816b753e8a7b7031c8ad874b696bbdde857747cfbe8251cb6be1d
01b8dac5-b47b-714f-ad73-6d238424866f	35	01b8dac5-b47b-714f-ad73-6d8728404d6b	1	1893456000123456	membership.added	membership.added	01b8dac5-b47b-714f-ad73-6d238424866f	scim_token	01b8dac5-b47b-714f-ad73-6d7f9bd42a65	\N	f	user	01b8dac5-b47b-714f-ad73-6d83e37556e2	\\x01b8dac5b47b714fad736d197412922292c26385fac0eef2bb03179a5d0e4985437e3a6d5746c6b4ac6771874d4ae17f766e078bd21bed68aeace7a8a1a3e9223e5f10cf6e423657d3ba0f024b0f16053112ecaab5b7586fdcba0f6ac5e7458e2c8d8539b3888be5aa5868f0e1aa5a92dd713043ee5b7d91c04e02f86aeb4463df170337837b075d2a5a	t	\N	\\x0fa96359339816b753e8a7b7031c8ad874b696bbdde857747cfbe8251cb6be1d	\\x1946115d3c6e558e6fa0dc54dfaf4fc06b1992bd1ffc43ea479dfa94031a0667
00000000-0000-0000-0000-000000000000	9	01b8dac5-b47b-714f-ad73-6d8be841b511	1	1893456000123456	oidc_client.created	oidc_client.created	\N	system_key	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\N	f	oidc_client	01b8dac5-b47b-714f-ad73-6d89774d402f	\\x01b8dac5b47b714fad736d1974129222fa03ba3fa7f78b1755a2c13ffa411790238a397ba861aeabdd9b6227c54cb44724898ca29bb04f92c7edec00ef30927b05ef857998eee2b3cef96f161970ecc5cb16f9bf2c69466240ad23f3a466d3ab1a1bae380fc1f5613986ef4edb12256a63636495233093fb1c0117263393f2875ee0c8be7ab758390c1fb2cf8eacb8bae93aa93204201cca8236b57379c701882d091ab0db9335da3dfc252153900e4f6ff12450f712bb3401f2ad00cf337ae76aba58baab31e725aa995ac61fc70903c13862fae50197f429f513457d7cac0d1d727d316d3f51e62f5d0108f0f958de352ca61f9be9717a2c4253c7e6f7076156435af63cb95b08336bfa6e506f	t	\N	\\x48cf7a26ec4bec6b619d06136a1ca309cfec75929c9906f1945306c9b3dc2c13	\\xb595eeaa5fb859de713390a6a36a6a3b749eb4e103e849b93989e53877cff657
01b8dac5-b47b-714f-ad73-6d238424866f	36	01b8dac5-b47b-714f-ad73-6d8ea2973f22	1	1893456000123456	membership.invited	membership.invited	01b8dac5-b47b-714f-ad73-6d238424866f	user	01b8dac5-b47b-714f-ad73-6d205fd0dcad	01b8dac5-b47b-714f-ad73-6d1d3564f30f	f	invitation	01b8dac5-b47b-714f-ad73-6d8d2bafb78c	\\x01b8dac5b47b714fad736d1974129222b3554c9059afa71faf0728305716d72253ea25b5bc496db428a44801d6589a420f5acc0e4a466a110efe86d8cb4b49b904d3d975309919804e65f01c0bb8517dbd1ea93b107d4ad0d050d21e86578f5cb671205ab995ff3cef62487f29245fdd5004fe9b420035ba9b85c299d1be8904484fa3c51c4d3df3d0cdabf40989216aadcc1dbe267caa29703e534e3c9ac914a39cd8f0e6d5f71dbb52b085487d8d447b5ab9858d0efddfb022bae8ed0d2518891cd3e011b60947c3c834f0752c10ac5eacdfacdf78b51759e3148be90c4de86e64cd0ea658010079cf	t	\N	\\x1946115d3c6e558e6fa0dc54dfaf4fc06b1992bd1ffc43ea479dfa94031a0667	\\x9ed806fce0e835119bed073825bde06ab92585f5c30a6d4852e0de96a839ecca
01b8dac5-b47b-714f-ad73-6d238424866f	37	01b8dac5-b47b-714f-ad73-6d90039da5fb	1	1893456000123456	mail_server.set	mail_server.set	01b8dac5-b47b-714f-ad73-6d238424866f	user	01b8dac5-b47b-714f-ad73-6d205fd0dcad	01b8dac5-b47b-714f-ad73-6d1d3564f30f	f	mail_server	01b8dac5-b47b-714f-ad73-6d238424866f	\\x01b8dac5b47b714fad736d1974129222402759018d31ca7703f225bafb8d904186236b6140ec91896833c67db491249d93697d8bf947ec97f82514a6fe83f21d0a2e4d7ce3810cf545d9527d605c29d03b72a84bfdb192bf50e3c4843c0a32632b1dd178683d80e9b56dbbb03862224b6d6ea3932fcb17fcf85b9e712a900cf7263648fc902ca9eaae9b66f2a7a4	t	\N	\\x9ed806fce0e835119bed073825bde06ab92585f5c30a6d4852e0de96a839ecca	\\x582d0fc34859e1a34fde7ace2778b99ace6030b5cfbdb146ebc4ecd3529d2036
00000000-0000-0000-0000-000000000000	10	01b8dac5-b47b-714f-ad73-6d952472d319	1	1893456000123456	user.created	user.created	\N	user	01b8dac5-b47b-714f-ad73-6d92f2191e13	\N	f	user	01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x01b8dac5b47b714fad736d19741292223dc98d87aa624a8e8823a1b6d8cbe1fecdcd747be3cd97667bd718576e5f9548de65c09b327a4ee3fa0ae46dddbf057452e6cefdd064837454e67259618450827dd910ef52d1509cf869956a4a77f3b31fdd077c51f46dcf7dee9dcb82e0f6b559254a5fae865fc773077d9a45de534a66f9d4b12b0c106b5d8655857abf4fc132a1953eff851b565a891d2616053a601d1d6eb1c43651cfe7cc81a66b1ed6ea3871d77bc932fcd758	t	\N	\\xb595eeaa5fb859de713390a6a36a6a3b749eb4e103e849b93989e53877cff657	\\x369dd739e83dad4d3306c0a5a571681149b35fd54ac52661d012460511969f52
00000000-0000-0000-0000-000000000000	11	01b8dac5-b47b-714f-ad73-6d961c30b55c	1	1893456000123456	user.signed_in	user.signed_in	\N	user	01b8dac5-b47b-714f-ad73-6d92f2191e13	\N	f	user	01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x01b8dac5b47b714fad736d1974129222b413e51b0d636ea2fad211b5260231a3057926ee50ce35c2dd38509520b6b9cf6160811a21bdb0fb8e7d4e84a361ecb3b5b7af87ddc4b8af49082687f1f4069120cb2cd2c42316caad0546bb312c36b1f7130281c26dcfda3b6182dc467ca617d042936404434c524aad76ec848674a8d96d367c148295ce4a9f941e33df1c3f3a6b1239e7560eeca18461d6417bf6a425bdb66b	t	\N	\\x369dd739e83dad4d3306c0a5a571681149b35fd54ac52661d012460511969f52	\\x5621d5f2151954b573545a6ced6151496e4ac9eb9a19d98dff708105ddf0cf6c
00000000-0000-0000-0000-000000000000	12	01b8dac5-b47b-714f-ad73-6d98eda87807	1	1893456000123456	totp.setup_started	totp.setup_started	\N	user	01b8dac5-b47b-714f-ad73-6d92f2191e13	\N	f	user	01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x01b8dac5b47b714fad736d1974129222b5fb97116162fc70ab131e3cb606efc8c79c7fad059dc48049e182250a4aca462993e6caf1f450a7356b13247ca2fe58a7c36561b9091a7b0de28126cc868cdfca197339fd192cf07d70a26be0d84a89fafb6070a8a7	t	\N	\\x5621d5f2151954b573545a6ced6151496e4ac9eb9a19d98dff708105ddf0cf6c	\\x133110817a2b0122b267f06c590abaf74069a4b1480d5a861515dbb1ca899f75
00000000-0000-0000-0000-000000000000	13	01b8dac5-b47b-714f-ad73-6d9aa7f47d8b	1	1893456000123456	totp.enabled	totp.enabled	\N	user	01b8dac5-b47b-714f-ad73-6d92f2191e13	\N	f	user	01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x01b8dac5b47b714fad736d1974129222d29aa61f1a1b3bf094fad5b1c9c6678b900a34aecc0769fcf3b41dbcc631ed4a1ee150ce4b6fd68a54b70492cc44202ce8f0eea5e2196a5303b8accb73cff6bc20691a261716b015a3b737181e1bf7dafba8d0b6acb2	t	\N	\\x133110817a2b0122b267f06c590abaf74069a4b1480d5a861515dbb1ca899f75	\\x21774af9274af4d6aff1c6cfaf09b4c00d1d50d33e584d5f95095e1c4ccdf42c
00000000-0000-0000-0000-000000000000	14	01a2a935-a176-75be-ba1e-2688338c1d92	1	1798135193960602	orgward.database_moved	orgward.database_moved	\N	operator	\N	\N	f	system	00000000-0000-0000-0000-000000000000	\\x01b8dac5b47b714fad736d19741292228ed7c705adced4eccf24e9670ec5a94d520aaf742f196f62108c34e690cee3662ae5a89af59291d6cc77fb9a6488e9ca50f44e183f21abbddbebe9dc8280e020cface41f93d2bc143a88dfbceac2297507d5c1de4def	t	\N	\\x21774af9274af4d6aff1c6cfaf09b4c00d1d50d33e584d5f95095e1c4ccdf42c	\\xc6e3c83a656fc4ca4565c66083cb6a7e8f61fbb24ad5aa7b8ec5a2969e44a73d
\.


--
-- Data for Name: audit_people; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.audit_people (chain_id, seq, person_id, digest, sealed, ip_address, user_agent) FROM stdin;
00000000-0000-0000-0000-000000000000	2	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xa492e45ea1dd5f1923763330556c5a33224784f721d23df96e6f23c88916dd2c	\\x01b8dac5b47b714fad736d197412922240382a603c4afb8c7eec7f84bbb9f53195d1a715088b3d3758150d45ddb6f59351acd85a54053f7f4330c7ea24f468faf86a9a045d792965a0d0ccb530438cc13ee808b7cac9d8a07f5a8347146af37a11323bb367e57e19431f66d680180e537d0efe	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	2	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\\x3d95eba2141867209290c47728507e14d06000b3bfc908324598c75faacf77cd	\\x01b8dac5b47b714fad736d19741292225b813efb4b7e8f3316c1e5442d1e73f54e2407d7c15f8ac74962da58fea70ea88e3eab6b3bc36d0ffd4ea94193fc2265cbfc5b63aa51402fafb8a0fec4277df9dc8db47fd8098458cd2fb943410569f6e6c5a13da07cf0431cf12087e0463ac54571cda629fa3ea453eccce450d4	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	1	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xfb88850606db629a34e226f4ecb97e3b2328c34c34223f8551bdc4f89e676f61	\\x01b8dac5b47b714fad736d1974129222bea0d5cf268fcb378336efd30582ad35130dfda897d65469b0cb96eaf5827189e961dfdee03de7db1972e9d1d5859a24cd26aff1a9859eb30e2bf1bda857ae6bf69b5c6385fe00317b8f184763645ebb69ca699c797a6b551e53c16661f19d92083a22	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	2	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xbb1fd59bfa5465a06d511da673149f98ba5b2227f22a79d6bbe06fd1593d1b73	\\x01b8dac5b47b714fad736d1974129222b307f4f74a9e9c8aeb4d9f64e7c95caf2ff7ffbee6a74c0bf5546ec4c1eedb339b821f34496187ca7d7920aa1ed17ed8dc476a1a500b72c76c0f3dc5282dbe1cf27527e8e8620241987b19d6f8dce27c01712d5748957637730c4fd256dcf800e62e48	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	2	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\\x3b8304df58fedd18d314348b35636340d6e4a19512fd38343c65e6cbbcd33c50	\\x01b8dac5b47b714fad736d1974129222dc4aae3047a45cf7c83d2a3ea99b538def24b668281ea8fb85ab278b0147f714fcd36127c5cc8e8a6ae920eaaf06f5b1e9770ba4d11b3a2323c3d97f1a42d70d4479a9a14946614ff6861828338d5b304ddc08d1f18658a87d197470f7db7df973a8da36cf51ef7e9cd01b7476d0	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	3	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x209bb4866333c1adb145a76abd3728f54aec811243886f5d9e73ab63e7704b17	\\x01b8dac5b47b714fad736d1974129222f11c92f68e80fe8d5fe9aebb31c9a889b0781b574a687146173bbdca3a96d9326e44220ccef4f9acca9fe80bf01e403ae8d117bff3b4c2459b625d2c1af8cdb2744a1c75c2f699c156a8c2355c3ac2dea33bdbab2a42bfb21c4e57ae55b02edb7db601	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	4	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x28528af324a814f0c0433888de8c3ab86b44aa2b750ce0b32a2da234153387f3	\\x01b8dac5b47b714fad736d1974129222d07d9bf23b2688276609258c235c142d345f14f27a0be444634ed23b0fca6804dbf95d56b64b531c4eca0e678d65c47867424f36d14f70fc9dbc618c11f56883e267f2035016be26ee30cc565ed916511c929b921cd3e08ca7fe5a32dfe1ee83498955	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	3	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xca2fafe2b1b19456fa8ea07136bf602d040e22a7ddd095fb3b8f068766e8eaa6	\\x01b8dac5b47b714fad736d19741292228819d33de82880088d965c21a80e4ea533057029688d196490bb922665cafe2f2b21c1a107861f0d2293aa017e1cd03c2690d6b4fca99b14c7279670dbcf7bf05fff6f6224e2fd8d8ae26403264c13deedccd5fc19e70ab3a811908ec9be3d491f015e	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	3	01b8dac5-b47b-714f-ad73-6d2eec1bb8c2	\\xc5402aed1e7d4b4c1b68cc8aae82bc8397c32413c08770b0fbe30cf71696fc25	\\x01b8dac5b47b714fad736d1974129222e457bbf27f52ac50a7a0e113b84c80156492693c7e377779d1c00671ddf87fe33dbe40c7d0c157ba6b5256d5596e797a5601dda81439b46fb70efbc372104abcc7b13a2baeeac56f893a2078a2a7ba9c7f95e69d65bcd0a4dc8583a458c7ea936410532bf591a3db0c56e841f0	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	5	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x460a3956c07e06f9ab9c609adce421eec4e4a305a35bfe63846df9d7e34b97c0	\\x01b8dac5b47b714fad736d1974129222bccd470b2544d313cc34dc5af1f6e7904532d54b12d21cb12260e1fa24ae32eae4592295748a419b4b163854fae90b1fd2bebf49d21650f4f90a2e79448250ffa2dc9369e0187d7aadd724d6643cfdbff73601e89e8c6c8362e95b9332b16f3790296a	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	5	01b8dac5-b47b-714f-ad73-6d2eec1bb8c2	\\x5a6128f6e510b5c093b81d2d71bc43a0559289a682e9b9351db6973555a99e75	\\x01b8dac5b47b714fad736d19741292225fad39dd284a52c6d82aa36a8ab42d3afa7183c5f1082b331ce043699d53e5037d28bcd2aec27cac58a95ff53cef9f3ec970cfb5d905bb2e3b080c63b79bb05a1264d8f7126de2fa55082d604ae3dd27c9f5aaaac3fecff3be9d6fc07df02128b2c52cde9109817197a663ff06	\N	\N
00000000-0000-0000-0000-000000000000	4	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x8ea040296795afd38bb3c6272c0928cfbc774eef92ec1833001ddc106cae0367	\\x01b8dac5b47b714fad736d1974129222610039deb2a96463631edb2b1b2aaba67dfac66df62950fb96aa3fa37f8f9c085cc96f48a4d8e2834f4f4dc395aa28162053624c6ed2da38623bda51ba13f23e174a452f2093501e1b26abc7db3712ff4c0b3ff9d8cf01a9d9b2b07c6a1cdcb9577b18	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	4	01b8dac5-b47b-714f-ad73-6d349b26e1c3	\\x11e9942c6ecf103ceaf95a878bf808928b75815d175823802b5469ca7205f13e	\\x01b8dac5b47b714fad736d197412922287c93077a1ce9c409926636382f0786eebe50b1d2a0472e931699317c2e75068a5185bec308b4f8d2d47b85123978af8b9699ddc5f1faa03add4219c518603c614475d7e8d12ee487055f72a3243a2013fd130159bd7684ec4e3f18804241cbda7284be2678564f0d87ccf8c0d	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	6	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x0f4025e007e8613eb0ec609a37c0fbd3a5317fdc0eee8c4120134bdad3200476	\\x01b8dac5b47b714fad736d197412922284833d741062c15ab47af12f65fa5dc6c06e017484c2fce5f9058198ffe1e691a9f08b33fa533d2d284cd21f6b44c60fdeca821c0c25886d92d01e24a63b524778672b4cf8785a952ab0a803f5eaa16993b0ddb2b01cbc1fb44f1de997a20ca218a75e	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	6	01b8dac5-b47b-714f-ad73-6d349b26e1c3	\\x3c83bae2c5c742fc027fb67a2136c23460d9e7840094f53457956543f7f5b366	\\x01b8dac5b47b714fad736d1974129222fe155ecd2d589c7d1515aa542a311a7a7aac30cbd5422af2ad332ca5dddc2b9fd9489b727a86c5a8394d9e0fbc387fc0e3ab899ede4735e7e46e31e3689dbb65cf7b796835267f9e0d186d12ec4c50aef2bf3985d70ac026bc478c55c7d134de6fc57939312bf64b7062c68bb6	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	7	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x4503e72d2e0fd3b694aea4d6ee0359302b43c359d630e6d01bbb8b4def6d9393	\\x01b8dac5b47b714fad736d197412922284bc841acb636660744f7d0db09e19764293ef63ab296e635d3c2c27656a5612a4678a16814221bf3c7707669bf371adb2efd065915b509de000fafd392f1e5fbe6528622b0f64045530dee20c53846bd197d35bebb511ae3f9e8071c28891440bc713	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	7	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\\x3e6d4815f9ff821f911b270e3b6a123f8d2bc6d7d90932d4cc393d1480a659dc	\\x01b8dac5b47b714fad736d1974129222465db696bfe3b2912087c712712ac25c1cf8d5d83594529def9cf60ad4616b98fa9ddd49b5a778de813714ca2c2d2973eae3c4e7fe2f268c2a78e195032dd4f9ea72a74441d97e932d5408d03eea7f0f569c2a0dfaff5e8a33ac45a8ce28b7d8caaa57d93ee8a486e03cfbbb428c	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	8	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x03b1fdb3133694a8130f5e8006b40af55cd67f86d1c3688a777b912fd5d80f9e	\\x01b8dac5b47b714fad736d1974129222ac2904647dac4317379c5d2440508728a116b6600c525f74a728e4f66f67d6508461df32030b85017c7b7345bef1c93bfef1b7a18e8daccc5115274eae9313a15faefde5c3abab18958db6a9efd5be370f736127802f3a3ef41a775c6fd8ec49a627d0	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	8	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\\x41729c34d0bdac839d1cb3cff111d8f4f817ccd73519ed0e3fc11f91fdcb342d	\\x01b8dac5b47b714fad736d1974129222ba0c55d79901c6df227d6f4a6483650ad62ef0a9d1aa0f0ebbc631f4be675c5aa37957018b5faf6cd74767a829af02315903b6f19dc9ef6013c3b9917ad66b9b13366b286efe0b65458cf2647d325dbe92e01451c5c70bf3dc491e492492f55cc802007b6b6bacf10cd3e9459dc9	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	8	01b8dac5-b47b-714f-ad73-6d349b26e1c3	\\xb5445fc51dd97b31a8b9c83a1d539be11fb5581821cfc544e2835691e0e89bba	\\x01b8dac5b47b714fad736d1974129222127cdd5d219bbffd376719551c1c07f621c5fe67a7978b9e9616c731e992cce935b2c79564239739e5e44168496e894888ffa94438c6b85dd65e1de6fbb32006bab93bff91122573b6f8137c6355a8dd1d09d0e245dd568d6dfb58f7f2131b04b5523763a8e11f6796284589c3	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	9	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x585a54633a25803a0eeb3816e79928f4d4862597cd85427e291e0546a65081e3	\\x01b8dac5b47b714fad736d19741292224dccb5dcf93ea3e8d2572759c53ad223136224ce0e30ee325172d3810e2f7f66026ee56c8eda4c2edf2717553da96b6caa307ccce5cb4aba055668cd5d9303d1017c1ae7991b861b44248699595473f37936ecc6926679bd67f1bdcb3d16fcfcd81008	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	9	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\\xcaf89d74e7ef345fa786726c849359a724216a98e5784829ffdf9f60d83d8df1	\\x01b8dac5b47b714fad736d1974129222e1e7f481c079a84102ab77f45082ac0635ecbbdab23f93e9dc70a560d49636c30508e45ca309641b24ba475ed135ba6a10c0834f6ffba0dcc788b3fffb0f68a4be4db7389351724cd76f20c7855596b2f1d6bee26f0f0b6235f652ade19216c552d91d34bfb7ffdf5c70a3f8d4f1	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	5	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x9aa7e9d297802da0f0121b5a7a140d78671b72c296ac56348e35bd91639a7f9a	\\x01b8dac5b47b714fad736d1974129222ad993108888fc7fa124d1b7b2322e6b8348aaa51f7f9876784fe91a8edf7c936ef000f2d7e6c4aa3568426db98ba8ae48a23a3aa770f45c4213109422abd459b689e311f973af57baca9c4077cd885891c4d447cb46f914ebe4baa2d171b1d28dba188	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	5	01b8dac5-b47b-714f-ad73-6d4171bba8bc	\\x2186ae9260240531a7835dbbac0070aba906f1890223e296ba6b96fc51b9f1f7	\N	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	10	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x7ca0219d11f23e8cae899a2ccdaf270125b0e76035a87eb2448c30704a8ad77f	\\x01b8dac5b47b714fad736d1974129222958c975ae0c79b9c96bbe4f7a136a746dfab354ef68c4efe493625bd81ae61eb58a9c6bdd499887773c7ca6eaf4ec7bf80fdb23ad7d06650ff9e78fd3ed5b40d43ac7cbeee15d3588a48020420bccab368667090c898afda8686802127cc3ca0e735ed	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	10	01b8dac5-b47b-714f-ad73-6d4171bba8bc	\\x708939343939988fc80c98b657980c0b8ddbfafe1114123a2ff459c07b213006	\N	\N	\N
00000000-0000-0000-0000-000000000000	6	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x93d7dfa598a4743f3bb13b067fe6158ff22a7a3484d727e2b02a4830e60533de	\\x01b8dac5b47b714fad736d19741292221c3fc1e1403bc625454fcfa2585d2a66efbbbcada37d1884bca593d996a088b0964b059388b070db0402a63bfd9c838a9ab7fe03365d6b2e7c8c375eb2fa81ab0468b132231af4abe24783d426be4f75974b850162f6de193932513f560151ecff5fd1	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	7	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xd94337c2edd8c0d5d876fb0a727e6bb9fce66686efe960c91cf4f6051c6a025f	\\x01b8dac5b47b714fad736d1974129222008755418a75da71c87f793030546e3b26a160dc1bfc09d7927a032c9f053d03ea42a3379a8666f5a3ebb7dabae7189dd38df46300807fa9c896f0745e8b37b7f1a877b6012be73c991b44f7077fc3bfcc802487d8d8312e4e5870d9a03fdb8cb52213	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	11	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x14a0f4339c1f8d001e5f5d9796651b28783d81e3dbc2a28cbb3726823226b738	\\x01b8dac5b47b714fad736d1974129222f690792d8b600f827af5ffc98a3ddaacaddb192c41ca2ebf5a45a1a05bb5b97849621e442c61c9c528e6005118ee5986bb335478a05d303592634f47ec28f050a1c53fb61e3b8c0bf9e0d67e5876a8f63d5321b5024ae32c6ef237b41b8779edc97946	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	12	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x88f8b8ec8fc556a8be87da02ab8065d3134a245ccc9fab9b6e59894d7eeeb12f	\\x01b8dac5b47b714fad736d197412922267ad2e5a5bb28610043b1e8ad654b3553aa1148ffe076f9750fb0805bc0513904f3ba2525ed884d7792e33dbfc79fe2e112679cf29217ef9487de4e9e9045b3d43046d07a44d26e7c3c09f625f0942f1877848df97a2a6cebe5a1f17964fb609cfc9c7	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	13	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xd1f916817d016f3fd64023a08ca45bc46e2ea68145d2eba9ca0f86fe7aad2476	\\x01b8dac5b47b714fad736d1974129222b77caefa6a187cb190aaff80066f2787dae4e472bc5b01fd95a112dcf40e0ba882b3201a23a7065b5995a111862cc587c0111c19305d1179162856cf5e45e667cacf2a3dc7630adc1b88c50ebd7fb593752ef249bacf29f3768824391a8ebce2ffe5c4	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	13	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\\xb0847abd71c07f67f6214334d06aa74e0d9faf14ad3e08464e052a2ac2dc808d	\\x01b8dac5b47b714fad736d19741292220c0d4d21038e175a7d14533f0894bab7f0b1b581a8e62ffa86b1f639e4fccae820ce3204a96e110907d6bab16ba6ac02f5db4a0eabbf52b7df04d4f52c2404538d0245d3a7b9cd995da9e63fbd8877ac0aaec305236ff38bd24dbface392ab0b0677b0e8852b02b2245f2a60dc33	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	14	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x591418d53b6d45def695de7337be514da70008b3f93be433fe4060081886f949	\\x01b8dac5b47b714fad736d1974129222507db7ca00ac19902a04504a1aef71eedd3936ebee72205c5b18e4f40c32f6f71fd0b9d6545b90fd17b7e44e0f063fdf489c40be292568dd474f46c792feb4c431040819babaeafdbaeca89a991610008be92c569acafb54757f1ab7db1fe8e51ee0fa	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	14	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\\x7d8d6c6518ad45b2f68afe75894fcc146c8deb2776ccb672e15dfb3045923ffb	\\x01b8dac5b47b714fad736d1974129222c5ad0185660e6cb20155688b8ffa784c5848c5620fc03bc6c9a55ce43107ae5679b904d004d88afd7cd32c8ae7d0349d02e8cbff363467590b1ce6e4abacc2150a976e8e125329024fc4efa74810593616ddc87c0bd16b5da936777c6dca69c87e2dc07b123297d29b1954761c61	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	15	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x9038cf24f8fedf2562cb7e00b00800059698e2cc8f0b739e109d65d3a6db26dd	\\x01b8dac5b47b714fad736d1974129222d852f025d58cfa3b63a500de23e8573a2d8e5b200c933ca8955fa4324d60462c37ea20bca2fe01a8f9c69f1225733bbce8960ef6b05cc9afd36f0c66b55486c86f2607ab60ec6fcebdb6182bae78738c9ffb94bf63c1c6c4fc62a0a17a3ada4316a1bb	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	16	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xb9dbbcf3f0d05586a6e8a90f981290032e76d4e254003cf3afe54b2de3a4f341	\\x01b8dac5b47b714fad736d19741292229640af9d85ecbc5e88c12d7522cde216cf8e01bc210407b307f6248afcf316759315a0653aeaaae668e64dcb637218cb2d653e57dd1cbee7b8061d133ea1c612ea585851b7ae3381d7938fd68160960a4efa633e6fabe787351bc4f45e208b9cb96ec3	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	17	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x82fc858e09b4dae7ded34dd544d9932f29b9d874c6d6e907759578b8120e125b	\\x01b8dac5b47b714fad736d1974129222c9d9aefd6c1e8ed0305d98503cb101a56add6761f1ad3dbd8100665ce1d74c82ce2408609514064cb93c36b4f6d63b4af5550c9b3a5a0c071453370c29a4abe6672dd957ceb5922c4f431188388a194fd7ba9694513c78eb0fac76a7a89192285dfc8c	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	18	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xcd76419cb3044203d17c36d145505bc930a7c07ddba6595355dbfd9ba64fcbf6	\\x01b8dac5b47b714fad736d19741292225a24d878c278fb029bbac7ddea39a3ed764c0d0ed3f6beaa5da59b4cb02c7c4d9672c214eed86207732fce9b0245f5c77443a7ce71b810c15a25c3922dae50fa9ccf9c1cc8d5d76309e7db197c07561fc37601e0c37a6ce13882f8f5c7a03487f88538	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	19	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x9aaf11587b82d8827f06e4b6fe3d72cb5a7ad8b670d7ebccac57844d74cdc35a	\\x01b8dac5b47b714fad736d19741292228af8204cb9d2b012ead899235fb1d1d47cdaacd98589cab5dc4ac6bdab1369ffecbd44d99e4b57895567ce9942c31af692079c3b13c11eb84b6c259d13e15375a524456c79a59fbd9958878b8566d64fca7c824f785f85ebc2b60aaba41c79406e431b	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	19	01b8dac5-b47b-714f-ad73-6d349b26e1c3	\\x1cae6adbe1048120cd03e8d4ce5c5d4c29a91e77373bd1cbe7d01337a36c17d5	\\x01b8dac5b47b714fad736d1974129222e51882ef4a1447f2c89c0b0258196a60f0c2b547f8713517113c255919a5b02d571b4d6c9c971811d83cc4a7f4b724963a86339af678302fad56d8da27707c7b3f7d3302cbdce311b0229cedfc6639acc6ddde7604f78ff4189d2b79a7da79ad7e498bdabdab2a03895b3d5fc5	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	20	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x8b2dc07547239959fed7f875ca3c73a297d93eb859b07c0534bd01293f54c6ff	\\x01b8dac5b47b714fad736d197412922238456a96a5838ca82793b6f7b11f9b7a8078c7ccc59d47732b07ee57bf8e8c86f1fe86b966013d91ae3ee4782ad26a44fb359018e8e86435329fb857faf6b0a3ae8f0a7c1d619a4a8b20789aef96450a8536dc32935253330854389099c694b5c4978d	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	21	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xe72a9053b3681ac9d58ffaa07933701883a9417c980606cda1c7d51b6d444a13	\\x01b8dac5b47b714fad736d1974129222611fe3f771f5a130fa38b8b21aae5062ac8b4e9b8bb0d8dadff67f4028be409519fd6a067538da8b4d651127f8c2b1d0b6e8d715baff0709f882c200c691249069c4ffbe07732f0107fdb3b52be22c12ba4a7c7e8e6295f2a67138e3f605b0731da262	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	22	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xc4aa990a1ea8a9adb26f6b84f73eb8a9283c3c7e326e20100072c2bbf1f4b831	\\x01b8dac5b47b714fad736d197412922294fca9370d7b103a49445b9a5575298983d11ae56dbab108fe266029101a9e465cba5d197cbc70486b648a55a3b52cb9f7858f676951f066b60017a4729ee1a5ea78a9f28ba7f9c593a5ff1fd02859c92b39260a52d30f73f4def196318ac7c074b123	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	23	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xe636a582afc56b643093d226136df72ba66ec0e601ae128dd65a5357129e530f	\\x01b8dac5b47b714fad736d1974129222a6b4519c24d5d7141c13fdef61369d99159b5f59620c79c62cd930254458541136110ef853ac713e1b385eba64c10686b871c2f265ef1ab20b67dbe5bbcc5da8f8fddd512cb41bdc470fdd229969011bffa1b3ebd062e9e656298ce45ce3b7cec5d9e0	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	24	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x475384d9825511664e70a90176702c9d4d6600249e344d92b0b7034fa1a8e73a	\\x01b8dac5b47b714fad736d19741292228a26e0b7b97ba460b1b8bf074251088171d5835c824f7a2ef2cb28e5da281711cf8772c4bb2fd67d0a3f96101410fa28342e43197dfafe186dc711cb42203fa75f7c12e3450e9d3a31090fca699a5389bf472ebff9f9c9c04a4b154bea104c496133aa	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	25	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xd0158a83a306d18cfa5639d4f3269d9a6db0b61873a59cf7aa106ef0084b9ff8	\\x01b8dac5b47b714fad736d19741292229047109739bc2744d39f783ef67eac45848bd01cc81ce68428739b351c95b2fe9f58ad9f09078305df89602abb0d5c9e7a13d33caf45611613b3c8967a62dba5d90d7f3136322f81d9b7d92af442a6929ac384670f484c4bfa86c7268ae42f573918cd	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	26	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x0781d1f61f4d31515f145329f2505dec07d52b7cb57c33f1c2670ffcdd51d58c	\\x01b8dac5b47b714fad736d19741292228e8fe853111d3e4559a641218f8fa4414f16ab9a5b48c53dfc7cb288167cf4b3cff04cf55c3a71ce9a7c5e2512da3b4c87e2975392c39f23af087bcb9c5a9abf2d94fc1de20f8675308ffe3e568985767d1dc02aa376d8633abb46fe00933dd6242b6b	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	27	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x5513ddb3dc510804dda093c6e5170eef69eb69f641dd989efefbdbff9a63d280	\\x01b8dac5b47b714fad736d19741292224878de4b43b34a8cf23d4bbdc23396fc96d8af7ff5c2cc630acad0917c0e8df840db18975c3fbd277438a4ec7b6af8b00995f232c807b50a13afeb501f182013b151a6a3111df209b754d44499463f26417319327bfd22313cc6d68d510cbb1f8c452e	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	28	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xab17032fa91bb868e384370af4e1bffd0dc0034b23ef63964a762beb856e1ab1	\\x01b8dac5b47b714fad736d1974129222b018da1bf6c2217b840358a03f6ae5c85ef5a38565af680c8b614677ee1f8a54912fb57d4579789f6887720b0a0a8bf52c21c062d279a14c2ea1e510669b0680ae4b7d0a822928a9271204fda8eb7277cb2a60af35e28dac59b2403dfeb9d9c1bb689a	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	29	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x22855f3ce1f7d9f6a6aa1a12d6a02dd62ff719b584f0d581e6412490cfc8c9f8	\\x01b8dac5b47b714fad736d1974129222ba75d5ca7fd46d213a6a5749baca1680fa112296fae58de14ce3f58bea335d0570509fb0c3d1465d95aa2c07fd4a6bda840d9dc5d87ce587a4053d5a05fbbeaed10951e75f0dfbb571ae809ced79c0c8cd49048fc21783b32c10b5383ae7c04cbc294d	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	30	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x278fba783969f6c18a37f8628c95b35298869d210d76dc53263927ec54030867	\\x01b8dac5b47b714fad736d19741292224a897d3ecc995a3d941112bf560b70e9dcf083093ade292ca9de58f71dd879d4a896e3c88695d0c1d9643fb98c7f4e4dea63951db40933a6f69cd443ee6bbb7f762e389eebe11e2a413b38ed29a7e7fbfe76f64085f9f45fed93fa17639e0f2f65c8eb	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	31	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x8d76aa7f124b4c328fae40a40baa7372f86b79423828aac36d2a21b329f6dbb0	\\x01b8dac5b47b714fad736d19741292227363daf4b5b3f4d107a8bd29c8af45888df3260d523922d4a57d119fac0de634c1cc53b1c6456ab4ea80366a94ebd426b015dda2f01a66bd2a8144b088d733949722f0475d57458e4c4e6c43ec2b75d525c19419a2791e80a1f52fda30bd81cc73de76	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	32	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\xbeb13dd3a4b24e60941b7f34f73afefc47fefb755292f12399e700e7000eb0ac	\\x01b8dac5b47b714fad736d1974129222020b77059678bbb8e9c33b0526915bb939cd4f057f3a5908afebb46599c88851f1b9b337cf733d5a6ce941bc863f813875710ecad4556f28f51859091f96888f0248ccdf76064f216d589ea0acb34f16c374eb63420518188a120ddbb4e23f74db1a1e	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	33	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x9148b80e0c121b92426dc9dc2a7feb84383bc04e63ef50f1d18f62af01f278a9	\\x01b8dac5b47b714fad736d1974129222cad02ee7fa00d984f0769ed50a111433fc677e9d443026be85d2c9a5c6f83a2259df1e1a20c00acbd63106083e9c51a563f94c5d1e355afd6624115d15e01ec85e52e6928204e174c928b347bacb2da44ac962f9f3c1aa87d047a551f983853f7e3618	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	8	01b8dac5-b47b-714f-ad73-6d7f9bd42a65	\\xc7b32e2997ae616ade1ac57bc1d475878aa206de442ef39675ec2080b6c68244	\\x01b8dac5b47b714fad736d197412922295ed349e185ca5c9e5f8eb1bccc9662ce2e77ef6909f537006778aa6dbc961e1911dd36b7b8b34f9a5d1e85e1eead34d4135e6e8caeb4d1a13d18aac6691e6d3a67b26e2039f2153db86c48d8b1ae3b3b153323c36c11760dd15b82f5c1d9a52deb36901454c561c81cee0c8	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	8	01b8dac5-b47b-714f-ad73-6d83e37556e2	\\x5e2ef5dcd0a6355eff324cf0117d7029c8e0706a2034c050b0f03dbb7b001136	\\x01b8dac5b47b714fad736d1974129222d4616c3ab6c813cd72ace0eebf85cebe8f54e38afb7a00dcd7fd411c90d1905c56cbbf16eb7bc68553ad552398e6e739edbc2a11ed4c3b559b1709265a94708eeb542fa9f86a32b8e2eb52f96d3b8c07740665d34ac0c5f7aa84036f9b7fa2c13b6ee34269d042feaf4df92111	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	34	01b8dac5-b47b-714f-ad73-6d7f9bd42a65	\\x25bdc9817730cd5acf14bde81cb4505d4b5fcf5ef5f1459344f5b835d9cc010e	\\x01b8dac5b47b714fad736d19741292221f942c70827fae9203b75e7f8eb0a38adbb5ad4837ee98d9d02482412f85d76bfc0fa15435ccacd4fa2b7504751e3a4f640931c19a9b03d1cfd089575aa164711668755265e7a84de5b5274982604c53f19e318e35d2c1f524dd5322942b3c0acecaedefe7a78ab1e16b9bcc	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	34	01b8dac5-b47b-714f-ad73-6d83e37556e2	\\x3accf1ab2d062bb7965b6985342886764eb73abb79b324c2a57e9970094f357b	\\x01b8dac5b47b714fad736d1974129222bafea2a42dd2542afc9a14e69d787e5d533142680274c05ae64d65e53fbced8bdbd28c7fa7813bb7703a7d94f80ed9825f5902b5d0ec088554998c2f67ad1b3a16e9606a4b0e879be1866d6d5ebdcf52f45dbdd2fc984cea997ddd08fc6754dd5d3dfff7a82ede24b94e8d5392	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	35	01b8dac5-b47b-714f-ad73-6d7f9bd42a65	\\x37456be5a569515e2170fbfa630f2ca498b3ff4e886bc1fe48e95a265c10e5b6	\\x01b8dac5b47b714fad736d1974129222a53787639a4e635a10c54d688e3881e4a840dd7ceaff633d8bcc65db1f0d6ea5fe04c7b7e1015501c23469cc85a11952589ca3437504890e9be186b59d30dd647d1b716a716493da99bcc66e0ff2a5fca237321033f245c99aabe3d7fb672e70c77f68d23d99cc9064d853a0	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	35	01b8dac5-b47b-714f-ad73-6d83e37556e2	\\xf0930c201e640b40c311dc7316b889563682f143df149bb5eeffc673daab27e2	\\x01b8dac5b47b714fad736d1974129222421c8f654b365858aa00bb034eb1902c96b2e6e2c5cb0cb0f3904fb5ff7e42598d762e9faec43c65c104b85ec5c368a21fb55a7fe906866d217a7664fe01c3ba21955e0eab07cb83c5e2b92c5f8d33c6f34453d55e8a63b56421b21f452004b2263ccd4d82937626755b319188	\N	\N
00000000-0000-0000-0000-000000000000	9	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x6e14c6dbfee8c9dabd42fb5a5e2f43438c4f273641ee8eab4e4ca5c2b33bde7f	\\x01b8dac5b47b714fad736d19741292222b00d5f287d643482cb9ea166ba8b86ebbf0cf3fda7aea9e1fa2119bd6e0d1c06c3f9aa9e44fe121bd81ada1564a89bb24b926d78195df26a5dfe83e3a35201fe51cedb22793450897250d211cc903470f29b44901145289e6b020bac2db72c1830b0c	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	36	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x3d40efbd35864bf6a80ca6a1e5f88a99a6ad2c1211b63e21a27f3e966d7647b4	\\x01b8dac5b47b714fad736d19741292222126f19cd5ccb0813e57366384532dcc0b0e9216dc654cf4d6d83133289b66226860b1561d25c0ee5a4af8b0320035a84de298e59ff67de86bf2e53675232bfcf3b2f3527412f211728527f40f6851bfff7ede898980ff2e6b7570b30b54d525892987	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	36	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\\x196c77858e2aab01ff276fc82e7947c6749c4e7dbc104e82888d823882168f13	\\x01b8dac5b47b714fad736d19741292229d3be0f8bb5006211f75cfe7898d5a86b1bc88eaf100679d56e7e64b6b01b9032d6d85a5b152a0bcdb679c707ee2917745f0b38f7a02a502c8f60950dd7f95fac8fe529a470df1c3e0dfbb161123330cffa6bc8f3c9a8691ee2b1d06730c62f2a242a171bf7dc40c98d239ac9d3e	127.0.0.1	ureq/3.6.0
01b8dac5-b47b-714f-ad73-6d238424866f	36	01b8dac5-b47b-714f-ad73-6d8d2bafb78c	\\xe0c88a3b95b967e91fd9bb3225a741c0931d0f2b7b3b5239f380625597848f45	\\x01b8dac5b47b714fad736d1974129222e36df4f9cdabc47dd27fad97729a81803d66fe8c6546bdd627090a707f6ad6ba1e265b390c2a0b1a1c2c5289c3827bf4c3effa871104ad9aeb4c3b0724cb10fbf7bed2db7fefc00f6b4a5d12027efd49da15afcf2fa0d07e356280aa9e0ee28d1115542ad551be2993042b5782	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	37	01b8dac5-b47b-714f-ad73-6d1d3564f30f	\\x1f5b2da5cb6676076996014b4c50bda72032d03d82b4cae4b30f24b4df53930c	\\x01b8dac5b47b714fad736d1974129222f4cb7e73fadc232ab9beea23f9434bea95434e494eb0115b62faaf252d5e8657939c1c01c30f1c282779e8b88a5ff79efcd7fae9daf1999ab5975fabed2962da86a6f11b9a55f597061be51f5c17a05fd9288f36fd17cb8a15f9714fa3abca528f9375	\N	\N
01b8dac5-b47b-714f-ad73-6d238424866f	37	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\\xc82fbb63261a46169c7417823ad7c79ee37943227c8236108829f776e6bec7e4	\\x01b8dac5b47b714fad736d1974129222402e4ae46337cc8d36c6ae6c50c1e27296c32cee96783e5edc795a2004e90c6b75077fcf1bc15ffd6cd355db1af85ec8d99c8988e2710e9db41d4dfeb1a102210ade0153ba0b525c8e41b1a8c91be3982b7559ead8266a5722ea0afd197ad91c7ebabbc0f9032aeb7a8dde7e19b9	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	10	01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x8c0d86d06d0574d58e5d03ab6799518b681977cee2890ed1aaeee0042c9332df	\\x01b8dac5b47b714fad736d1974129222958ff123e4fa300bbb78e81dc353f6d53622e4e2c5f676c3200a8722d9dc9aebe07770aab984924e566c4fe17541b5e5e1b6190a5c34262daa5bb2a9bf3ae0db1c2b7de51fc1741e43f1a3ffd3e60e7b602215fd3c7b7a4afcb1be2bb235cfed1e77cc8e877d64971310406b56	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	11	01b8dac5-b47b-714f-ad73-6d92f2191e13	\\xb43139f1bbe5ebf140138011140c2e8d7f4a3f6b344285ebda93806cf0c8a0d6	\\x01b8dac5b47b714fad736d197412922234302bae137beffec28c75097f89320d35235a2683362e718a43bdb69e159e7eb0bccf9249c74d8731f88c835628dace9b4e596ac5da071799be1972b9c08a6fa00453b7cfe7b4bb131f7757463e33a0326d19ae83ec2034cb1bd17d3ceb64b391c053166e7ec7172ea339e134	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	12	01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x647d5bf921062d0937443cb23cc90791e8e9f5a955b8a4071936da4e2f036a0c	\\x01b8dac5b47b714fad736d1974129222a86685521f063b374af61dc9ad1c1b662f42f6eca4e02d051349c78083a9c3de7cc713dcf39859ea6e5acc9e4034912ae30ab7bc322d84205ae2c16c4697f680906030f67dc66beae8ff141693685fa39a55fe5f841dcafe70c9343187b4807d9a012cd7b9946c8f3d37984c14	127.0.0.1	ureq/3.6.0
00000000-0000-0000-0000-000000000000	13	01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x2e0b3bb70f599e7710a930c30034c6f85e638c969991242ebc3ec186ee99a703	\\x01b8dac5b47b714fad736d1974129222c63030a09949588bc205f1579a3ddeffa7187dcb10adb4a796c64206a7bd7eca15c66fd87a6c73ad1d413fe01f546b36136d266903df1b4375f67c036602aa30340c7987a82ee191301baccceb7a2efd7979aa7a3ad8a9b9ab66b0d2e928bee03bfdf6ba4a6aaf43767e93c9b4	127.0.0.1	ureq/3.6.0
\.


--
-- Data for Name: billing; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.billing (space_id, tenant_id, overrides, monthly_budget, spent_in, spent, balance, storage_bytes, contact_email) FROM stdin;
01b8dac5-b47b-714f-ad73-6d238424866f	01b8dac5-b47b-714f-ad73-6d238424866f	{"chosen":{"requests_per_minute":null,"burst":null,"concurrent_requests":null,"storage_gb":null},"granted":{"requests_per_minute":null,"burst":7,"concurrent_requests":null,"storage_gb":null}}	100	1893456000000000	20	480	1000	\N
\.


--
-- Data for Name: custom_roles; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.custom_roles (id, tenant_id, name, level, description, rank_of, permissions, own, in_projects, created_at, updated_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d2b1733191f	01b8dac5-b47b-714f-ad73-6d238424866f	auditor	org	\N	guest	["audit:read"]	[]	\N	1893456000123456	1893456000123456
\.


--
-- Data for Name: delegations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.delegations (id, space_id, tenant_id, user_id, risk_tiers, created_by, created_at, expires_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d5d586c4365	01b8dac5-b47b-714f-ad73-6d238424866f	01b8dac5-b47b-714f-ad73-6d238424866f	01b8dac5-b47b-714f-ad73-6d349b26e1c3	["low"]	\N	1893456000123456	\N
\.


--
-- Data for Name: domains; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.domains (id, tenant_id, domain, challenge, created_at, verified_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d7bf059bd54	01b8dac5-b47b-714f-ad73-6d238424866f	example.com	orgward-verification=0ad0a28bfc9ff397b7e19225f748bf63	1893456000123456	1893456000123456
\.


--
-- Data for Name: group_members; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.group_members (group_id, user_id, tenant_id) FROM stdin;
01b8dac5-b47b-714f-ad73-6d3af08a5a5a	01b8dac5-b47b-714f-ad73-6d349b26e1c3	01b8dac5-b47b-714f-ad73-6d238424866f
\.


--
-- Data for Name: group_policies; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.group_policies (id, policy_id, group_id, created_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d5a14f0667b	01b8dac5-b47b-714f-ad73-6d548769053b	01b8dac5-b47b-714f-ad73-6d3af08a5a5a	1893456000123456
\.


--
-- Data for Name: group_roles; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.group_roles (group_id, space_id, role, created_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d3af08a5a5a	01b8dac5-b47b-714f-ad73-6d28a98bab5d	member	1893456000123456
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
\\x2d1e7d95b2c77079703d2791eb2531e440cd7a31c236c374375a2858d9bfdc5b	01b8dac5-b47b-714f-ad73-6d8d2bafb78c	f	f
\.


--
-- Data for Name: invitations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.invitations (id, space_id, tenant_id, email, role, invited_by, mail_id, created_at, expires_at, accepted_at, accepted_by, revoked_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d8d2bafb78c	01b8dac5-b47b-714f-ad73-6d238424866f	01b8dac5-b47b-714f-ad73-6d238424866f	pat@example.com	viewer	01b8dac5-b47b-714f-ad73-6d205fd0dcad	\N	1893456000123456	1894060800123456	\N	\N	\N
\.


--
-- Data for Name: keyring; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.keyring (id, purpose, sealed, public_key, created_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d1974129222	data_encryption	\\x29414a55da896e67fb4e4a4889772abb37d203cb611ecec7efbfa7d4840c54e470f8910c80d79db3aed8008678a1872e78a8d8f621d00303124e9c84	\N	1893456000123456
01b8dac5-b47b-714f-ad73-6d1a855578db	audit_signing	\\x658c8cdb3206650c54876c34463325e8b8c34c7f73d475dde12bee20cfc5369de25615c49f65610febfb1f349ed2b5b9168e420bd6a7a997ab0385b5	\\x33dba4bbc5fdf9b611867ea425b74473db4339efd22e5bc8817dd41477f6e639	1893456000123457
01b8dac5-b47b-714f-ad73-6d1b9a5679c3	token_signing_es256	\\xe874b6f76243918afed4e6ed2ca4c5de453ce05e6072ba52e4b3c488843612ff181f852d44ea503467fd0daec6533ed143b43187b5eb584a16dbb8401fbd6fe7c343f798f65d78534934a34c1ee7f3c5d9b8724625abf6006a6024d7650c5ba9fcb440308da97b401d8b243ef88c3c88f06390dc4c86e0e0090c7134cd7b092ea9a527f19f45e829e5537ca2a813eb20aa82e73caaaf018ec3cc74d06b99d765cb1c62b7097d	\N	1893456000123458
01b8dac5-b47b-714f-ad73-6d8a087e6c6d	id_token_signing_rs256	\\x37b74353535307bae2832565eb46ee03a35a701b42e97736f5377c6e7e0239bf9a05fe0bddac20a52dd00f2231e0aa729704c355f320e4c67d84ba9946c8e03dfa0a8609db2da23fc8fcc1c9546470f58eae702ab5395157dfb8b371737f01f4e2a779e4e3d471c129be29494e3d594b1b29430691a4bccb5db9ac2d000bad142c149169ec201eb3bc077ad34389b36c2dc7ce10404002743937574f7bc0d37ea64fc25a1d58b8bf9d0386939e0d2f18a9b655adcdfdeb3ba5eb9cc1bfa12cc572887d508d5ef1b82d005bec0ed17be019b888b38ca7a0b46334e2312bc0a44afde48e523e1945d3353e75b02f8954d946636ff171ba96df6c78897c310598e9f9f9a6e01b1afa16c1c63330c6fc3b05945b6c64268c578c1f11120b8dfb60b9753f782ac840ecb33034acdeaf028d40f9ea6951cbc51510763cbe8a8003b0dbaddc2d633677f47bcdcb70788cdef3eae8209b1c1a8703bc2edfe86fb1576dd4b0a71f8079c23606e09af9911e4ff8777a7b2451778c20d1eea93ef83aae0230b4ee3460901640e196e3806b55012db7efafd0605d0beeefe56463611f4a078c3ab2a4dc8dd2b459f82b22a87f3617a26a68a8f3cb486633c2e78590e0b6661614ba42794d5dd9a98e4b845d7a188225f536193a5839db3d45e7db6f11321d261191a6840230bc8f21429b9eb84e1e3232e5e46a4bd739fe0a54c341b7642356e20274ef00df7108ef1b13f9babdb008c7db1151b717ccc9cf65030573b0fe06576bb6538fd217ef38e0bd238a852e195ba627298c98422d366f6b3791f27e26c5ba6ed204393552be45b6d7a6bb6040bc8d6a330771b4c1dd8b24e714d89260824ca6c2c4972c19312e0ad0f2a71f8d27d6058c9ca3b19bfad63b7017447bd72653ef7eb3150700b5a63c062f9b10f09b6c6cae40da053c3eead7b526f76f5c88bb187268a5c6a6d1fe11b8618790a2d2a8f0943600d6b14c1749ee46faea40ea44d1ca694a67131242260e6800d7cffa50e4a30d71d3c42c0ecb1f2eebd3b0c66c71407db02014ccb7d742d98557a773fe7a5a1a92e9f502515388efd58ec915866bae1e4302a856438c6422d2cee1d390ae2d26e6f81b2710bd971e839bd68ee68be0087c2b89031b5e66f61b4650676a8a3a665b57e99677b795a8dd39d1314bcd7245c76d00655a677ba985e445987434c79b2a2e1ee0c5e79876895a1a2d8e0b3648be67c382b9a415200146f4ad9a4590033e5cdaaa5f6d7271bbe892b311793e953fdc55024aabe7758261e08350f07dbd067a1981bb7f9583f321d9dae69711c98eb3aa08a1ab20cf8f86d5afc9930630f3ab45419b090bcded83c9d73eec8414e22c1628409e689ec36cf97aae7a2c6d9691ccb85be8e551f2ab9869e0141411909f13a38416f587199985ae10479ed77d0ea912b3afef98f565b96ce2328d01e222b561dca6ca37639579f47c444199b9828bc7d768dd20dae0c787dc0ee227cc83695704ec5a9382af2233cb0fb41c90c35d767371cde5f0b3fba899b16a154eacc31f1f06755558523dcbb4cccc6459c87d37688a97cd2fa67a67029bf27819aa718ce5082dcae981f1bbc65449382b0a562d9977e0dfec103d53432f3f0713aaf6fb5682fc8647c6a8d0e3107cf63c99b26bffedcde51ef8e29f738cab5a6b7066d6709a212e7af6b777ed60839b5e90f15374501eec78b0249ea9c7143b63d457ec202749be887a7e28e9a9aa95c04d0bd4ae469bdb	\N	1893456000123459
\.


--
-- Data for Name: ledger; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.ledger (tenant_id, seq, space_id, kind, report_id, amount, storage_bytes, balance_after, created_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d238424866f	1	01b8dac5-b47b-714f-ad73-6d238424866f	credit	first	500	0	500	1893456000123456
01b8dac5-b47b-714f-ad73-6d238424866f	2	01b8dac5-b47b-714f-ad73-6d238424866f	usage	first	-20	1000	480	1893456000123456
\.


--
-- Data for Name: log_streams; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.log_streams (id, tenant_id, kind, url, sealed, disabled_reason, created_by, created_by_key, created_by_secret, sent_seq, head_seq, head_sent_at, last_sent_at, failures, last_error, last_error_at, resume_at, lease_until, created_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d72dc4d786e	01b8dac5-b47b-714f-ad73-6d238424866f	https	http://127.0.0.1:33133/	\\x01b8dac5b47b714fad736d19741292228acd86e6f7efcf157c6aab79a65a9edf911c4e1cd554ac6fc2d6b7e0af04f49b	manual	\N	\N	\N	27	27	0	\N	0	\N	\N	0	0	1893456000123456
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
01b8dac5-b47b-714f-ad73-6d238424866f	\\x01b8dac5b47b714fad736d1974129222d058d97358389da0769a74bb9badbbdbdfc5aeb990385514e2f8bd2cf927c3fd3b71dd75394b833996f8431bf742124afab7	a@example.com	01b8dac5-b47b-714f-ad73-6d205fd0dcad	1893456000123456
\.


--
-- Data for Name: member_groups; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.member_groups (id, tenant_id, name, folded_name, source, external_id, created_at, updated_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d3af08a5a5a	01b8dac5-b47b-714f-ad73-6d238424866f	Design 设计	design 设计	manual	\N	1893456000123456	1893456000123456
\.


--
-- Data for Name: memberships; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.memberships (space_id, user_id, id, tenant_id, level, role, joined_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d238424866f	01b8dac5-b47b-714f-ad73-6d205fd0dcad	01b8dac5-b47b-714f-ad73-6d2438af26da	01b8dac5-b47b-714f-ad73-6d238424866f	org	owner	1893456000123456
01b8dac5-b47b-714f-ad73-6d238424866f	01b8dac5-b47b-714f-ad73-6d2eec1bb8c2	01b8dac5-b47b-714f-ad73-6d3161dc9e7e	01b8dac5-b47b-714f-ad73-6d238424866f	org	auditor	1893456000123456
01b8dac5-b47b-714f-ad73-6d238424866f	01b8dac5-b47b-714f-ad73-6d349b26e1c3	01b8dac5-b47b-714f-ad73-6d376f1de6ed	01b8dac5-b47b-714f-ad73-6d238424866f	org	guest	1893456000123456
01b8dac5-b47b-714f-ad73-6d238424866f	01b8dac5-b47b-714f-ad73-6d83e37556e2	01b8dac5-b47b-714f-ad73-6d84ddb686b7	01b8dac5-b47b-714f-ad73-6d238424866f	org	guest	1893456000123456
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
01b8dac5-b47b-714f-ad73-6d89774d402f	Notes	["https://app.example/back"]	[]	t	t	\\x2e171f774bb67d0f1408d5840b231f599ef2ef6187ef83b05ee90f3bf006824b	\N	\N	1893456000123456	1893456000123456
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
01b8dac5-b47b-714f-ad73-6d92f2191e13	$argon2id$v=19$m=19456,t=2,p=1$8xSVycJWrbS1lqMhMWsXXw$9PMrm/io/SE4niV5u46JSARLXQBOEoQaxmvgkahmu+4
\.


--
-- Data for Name: policies; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.policies (id, space_id, name, version, created_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d548769053b	01b8dac5-b47b-714f-ad73-6d238424866f	dlp	1	1893456000123456
\.


--
-- Data for Name: policy_assignments; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.policy_assignments (id, policy_id, space_id, created_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d5796e090d9	01b8dac5-b47b-714f-ad73-6d548769053b	01b8dac5-b47b-714f-ad73-6d238424866f	1893456000123456
\.


--
-- Data for Name: policy_versions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.policy_versions (policy_id, version, document, created_by, created_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d548769053b	1	{"block":["cards"]}	\N	1893456000123456
\.


--
-- Data for Name: recovery_codes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.recovery_codes (user_id, code_sha256) FROM stdin;
01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x39f770a900766416a1ab5e817103074770e5588cd9182ac56ecf94ab1d520176
01b8dac5-b47b-714f-ad73-6d92f2191e13	\\xfa50f39ae924ac6e7f07080e3b65e863f838756e2f8cd9625da134fef842d498
01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x6ba89fd5c5c10543131d2541520e4058c6ff553aa384e0b0208c7cddd1ccb029
01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x4ea3aa46e4b939d025348b7885047c5e6ff926646cc19604639ba76de1694bf5
01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x8d96a423cee03ecf6619e38ba65bde95c36c18f7db027000ce843f51768db462
01b8dac5-b47b-714f-ad73-6d92f2191e13	\\xa753963c457dc9729dc4abb64927775a3bc791f2170b1f876ea7ee022ab0c45b
01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x04d6481de68360294b6569b880c5708f19794970a8e3f9a35d71cf2e8adb9b37
01b8dac5-b47b-714f-ad73-6d92f2191e13	\\xb766b4bacc2ca84d833976615f6adc46a11ae3a47ec1c89f3f4422b1d4954542
01b8dac5-b47b-714f-ad73-6d92f2191e13	\\xd9d175d81b734ae181a8ed0177c49b35f6707f17858e2b075177bb2c62a9a028
01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x71283b419ad35a6163857757f2e1f2f76709e82ce08ca672a1db9b1ce6892007
\.


--
-- Data for Name: refresh_tokens; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.refresh_tokens (session_id, secret_sha256, id, spent_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d93232bdd64	\\xd1f324d7369c4756a34cd6d154140cc6b6631278230d0cc6227c0c99365d385e	01b8dac5-b47b-714f-ad73-6d9439108698	\N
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
01b8dac5-b47b-714f-ad73-6d7f9bd42a65	01b8dac5-b47b-714f-ad73-6d238424866f	\N	owscim_...c8c5	\\xe2fc74bb5ab55d186041db7f9473c644eb0655832735c6cf1952faea8e9e7fab	\N	\N	\N	\N	1893456000123456	\N	1893456000123456
\.


--
-- Data for Name: scim_users; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.scim_users (id, tenant_id, document, user_name, external_id, email, active, user_id, token_id, retry_at, created_at, updated_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d82f5249359	01b8dac5-b47b-714f-ad73-6d238424866f	{"userName":"sid@example.com"}	sid@example.com	\N	sid@example.com	t	01b8dac5-b47b-714f-ad73-6d83e37556e2	01b8dac5-b47b-714f-ad73-6d7f9bd42a65	\N	1893456000123456	1893456000123456
\.


--
-- Data for Name: secrets; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.secrets (id, space_id, name, sealed, created_at, updated_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d5191ab84ef	01b8dac5-b47b-714f-ad73-6d28a98bab5d	provider	\\x01b8dac5b47b714fad736d19741292226a989b01472719d3d9220a7994312a07a88d41097bfa18c71da10e57ce723ead	1893456000123456	1893456000123456
\.


--
-- Data for Name: sessions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.sessions (id, user_id, family_sha256, passed_totp, sso_tenant_id, sso_reach, sso_confirmed, client_id, parent_id, ip_address, user_agent, created_at, refreshed_at, expires_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d93232bdd64	01b8dac5-b47b-714f-ad73-6d92f2191e13	\\xe9973b6f9050626c6c7f0dcd621f98e3bb667e059da0460cf4e858580396ebb0	t	\N	\N	\N	\N	\N	127.0.0.1	ureq/3.6.0	1893456000123456	1893456000123456	1896048000123456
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
01b8dac5-b47b-714f-ad73-6d238424866f	org	\N	acme	acme	acme	{}	active	team	\N	f	4	1893456000123456	1893456000123456
01b8dac5-b47b-714f-ad73-6d28a98bab5d	project	01b8dac5-b47b-714f-ad73-6d238424866f	web	web	web	{}	active	\N	\N	f	0	1893456000123456	1893456000123456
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
01b8dac5-b47b-714f-ad73-6d238424866f	01b8dac5-b47b-714f-ad73-6d77ee3ebb6b	\\x01b8dac5b47b714fad736d19741292222ca05b2443aa8a747051156a4cea6aa0af52fecf44645c102ec1eda112bdb676217074049241e99892399a9dbdb92b9f154655477c3bbb4fada3840355eaa9b25d36e7ef26c3c7df7a5c7d388422c724052de0ff35acd51e902637f31b59fff48bc2bacdd8655e70f483e6f8bbdaba26abf2d6aebbf1a731d0946441f4322cfd9b48c7ad6edb300e2ca3ae0d9685b94a23977b9c551faba88887b7190314becece33fee9a89aaf7a65affaf8cff1b49f3549c5296d0d5cee7f90b03e29b27815e18958665562ab2124d49c3260345c5ba1c899f7e0e242e6020a0a382ecd17977a29b0bda5c0b1f1af3bd98467974e8c7baa77f642fc7c464626364dc1c7623a08c27d074d02add3d4ba5eca2d0910e48940289a2bbe71b45420c120ac0682f07c5f1f6661484ad62330f2887ad5c6850cc2624413742b701c8bb9f3b83c0371240d8b0d24ad5372a42d966583d0f21a905d87f330b6e2db6f8aceff673383ac36bad7f2412f0f876f9cecddc311c8574b420cab1d837abfacd2dab92737ddf78c437027cfaf93e65ef45cd47f8c229623b1a0f998a99c083cc8f974b6b5b2021cb873a5a5671fb60e27ff17914a38a2e8a3a48f31d54be4d4705b49e7ee1b87405a055377614659f7a56c18ed60d8314814bd2df547a7f574cd23d3058127eecb0e34549e1795d7e7f807d557c488	01b8dac5-b47b-714f-ad73-6d78da67a7e8	owner	guest	t	f	\N	\N	1893542400123456	1893456000123456	1893456000123456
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
01b8dac5-b47b-714f-ad73-6d1d3564f30f	tests	owsys_...b543	\\x67d3a2ed1706804e42680aee22da5b1b74328c23ee069f979daabb0a5bbe0380	1893456000123456	1893456000123456	\N
\.


--
-- Data for Name: totp; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.totp (user_id, sealed, confirmed_at, last_step) FROM stdin;
01b8dac5-b47b-714f-ad73-6d92f2191e13	\\x01b8dac5b47b714fad736d197412922296e75811b74b8ac4d7c772b4e033b2fd9eb3a61e1837bb8a015acc767364c917abd0793fd0487f4574818d89c723a25c	1893456000123456	63115200
\.


--
-- Data for Name: usage_hours; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.usage_hours (space_id, hour, tenant_id, requests, refused, credits) FROM stdin;
01b8dac5-b47b-714f-ad73-6d238424866f	1893456000000000	01b8dac5-b47b-714f-ad73-6d238424866f	0	0	20
\.


--
-- Data for Name: users; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.users (id, email, email_verified, display_name, external_id, external_id_as_email, status, system_role, made_by_backend, provisioned_by, search_text, created_at, updated_at) FROM stdin;
01b8dac5-b47b-714f-ad73-6d205fd0dcad	olga@example.com	f	\N	olga	\N	active	user	t	\N	olga@example.com\n	1893456000123456	1893456000123456
01b8dac5-b47b-714f-ad73-6d2eec1bb8c2	ada@example.com	f	\N	ada	\N	active	user	t	\N	ada@example.com\n	1893456000123456	1893456000123456
01b8dac5-b47b-714f-ad73-6d349b26e1c3	gus@example.com	f	\N	gus	\N	active	user	t	\N	gus@example.com\n	1893456000123456	1893456000123456
01b8dac5-b47b-714f-ad73-6d83e37556e2	sid@example.com	f	\N	\N	\N	active	user	f	01b8dac5-b47b-714f-ad73-6d238424866f	sid@example.com\n	1893456000123456	1893456000123456
01b8dac5-b47b-714f-ad73-6d92f2191e13	pat@example.com	f	\N	\N	\N	active	user	f	\N	pat@example.com\n	1893456000123456	1893456000123456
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
01b8dac5-b47b-714f-ad73-6d6d11188524	01b8dac5-b47b-714f-ad73-6d238424866f	01b8dac5-b47b-714f-ad73-6d238424866f	http://127.0.0.1:33133/	\N	["space.deleted"]	f	manual	\N	\N	\N	\\x01b8dac5b47b714fad736d1974129222a04c823d05932ed3e0a527d43c1ff4ee3ff060257e1a539623e9458863024a5affe150ad41edcaeae47e58ebeceb5dfdf3e341fb9eb4e8a735b5fcdb	\N	\N	\N	0	0	1893456000123456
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

\unrestrict LOsixzJYRRRbaz6S68WWFURiPcd6i7qeXOZYOBfBd9fj15pzdJJ3ycTXbsJpaFa

