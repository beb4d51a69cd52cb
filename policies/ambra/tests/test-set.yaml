# Where test-set differs from standard-set.
root: test-set

subjects:
  visitor: {id: "anonymous:visitor", account-state: 0}

store:
  facts:
    users:
      - account:admin topaz:role admin

cases:
  - name: whatever no step denies is permitted
    subject: visitor
    action: articles:delete
    resource: doc:paper
    decision: Permit
    obligations: {log: {policy: permit-all}}

  - name: a revoke still denies
    subject: visitor
    action: articles:delete
    resource: doc:paper
    store: {revokes: ["doc:paper articles:delete anonymous:visitor"]}
    decision: Deny
    policy: deny-revokes

  - name: a grant comes before the open operations
    subject: visitor
    action: annotations:listAnnotations
    resource: doc:paper
    store: {grants: ["doc:paper annotations:listAnnotations anonymous:visitor"]}
    decision: Permit
    policy: permit-grants
