CREATE TABLE vise_sessions (
    id bytea PRIMARY KEY,
    revision bigint NOT NULL,
    record bytea NOT NULL,
    expires_at timestamptz,
    lease_token bigint,
    lease_until timestamptz
) WITH (fillfactor = 80);
CREATE INDEX vise_sessions_expiry ON vise_sessions (expires_at) WHERE expires_at IS NOT NULL;
COMMENT ON TABLE vise_sessions IS 'vise sessions, layout 1';

CREATE TABLE vise_sessions_aside (
    number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id bytea NOT NULL,
    record bytea NOT NULL,
    set_aside_at timestamptz NOT NULL DEFAULT now()
);

INSERT INTO vise_sessions VALUES
    ('for good', -1, 'first', NULL, NULL, NULL),
    ('until 2001', 2, 'second', '2001-01-01Z', 7, '2000-01-01Z');
