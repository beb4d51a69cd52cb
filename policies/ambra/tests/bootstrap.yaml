# Before and after the first administrator is appointed.
root: standard-set
store: {}

cases:
  - &appoint
    name: anyone may do anything while there is no administrator
    subject: {id: "anonymous:visitor", account-state: 0}
    action: userRoles:setRoles
    resource: account:first
    decision: Permit
    obligations: {log: {policy: permit-bootstrap}}

  - <<: *appoint
    name: the first administrator ends that
    store: {facts: {users: ["account:first topaz:role admin"]}}
    decision: Deny
    obligations: {log: {policy: deny-anonymous-users}}
