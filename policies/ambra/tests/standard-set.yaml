# Each step of the default policy, and its place in the order.
root: standard-set

subjects:
  admin: {id: "account:admin", account-state: 0}
  author: {id: "account:author", account-state: 0}
  reader: {id: "account:reader", account-state: 0}
  visitor: {id: "anonymous:visitor", account-state: 0}

store:
  propagates:
    - doc:paper doc:paper/figure
    - doc:paper/figure doc:paper/figure/large
    - doc:draft doc:draft/figure
    - doc:draft/figure doc:draft/figure/large
  facts:
    users:
      - account:admin topaz:role admin
    ri:
      - doc:paper topaz:articleState 0
      - doc:paper dc:creator account:author
      - doc:draft topaz:articleState 1
      - doc:draft dc:creator account:author

cases:
  - name: a disabled account may do nothing, even an administrator's
    subject: [admin, {account-state: 1}]
    action: articles:readMetaData
    resource: doc:paper
    decision: Deny
    policy: deny-disabled-users
    obligations: {log: {policy: deny-disabled-users}}

  - name: the account's state must be given
    subject: [admin, {account-state: []}]
    action: articles:readMetaData
    resource: doc:paper
    decision: Indeterminate
    status: missing-attribute

  - name: a request has one resource
    subject: reader
    action: articles:readMetaData
    resource: {id: ["doc:paper", "doc:draft"]}
    decision: Indeterminate
    status: processing-error

  - name: an administrator may do anything, whatever is revoked or unpublished
    subject: admin
    action: articles:delete
    resource: doc:draft
    store: {revokes: ["doc:draft articles:delete account:admin"]}
    decision: Permit
    obligations: {log: {policy: permit-admin}}

  - name: the role's case counts
    subject: reader
    action: articles:delete
    resource: doc:paper
    store: {facts: {users: ["account:reader topaz:role Admin"]}}
    decision: Deny
    policy: deny-all

  - name: an unpublished article is closed, to its creator too
    subject: author
    action: articles:readMetaData
    resource: doc:draft
    decision: Deny
    obligations: {log: {policy: deny-inactive}}

  - name: so is what it propagates to, at any depth
    subject: reader
    action: articles:getObjectContent
    resource: doc:draft/figure/large
    decision: Deny
    policy: deny-inactive

  - name: a state that is no number permits nothing
    subject: reader
    action: articles:readMetaData
    resource: doc:odd
    store: {facts: {ri: ["doc:odd topaz:articleState soon"]}}
    decision: Indeterminate
    policy: deny-inactive

  - name: reading an article cannot be revoked
    subject: reader
    action: articles:getObjectContent
    resource: doc:paper
    store: {revokes: ["doc:paper articles:getObjectContent account:reader"]}
    decision: Permit
    obligations: {log: {policy: permit-irrevokables}}

  - name: a revoke outranks a grant and a creator's rights
    subject: author
    action: articles:delete
    resource: doc:paper/figure
    store:
      grants: ["doc:paper/figure articles:delete account:author"]
      revokes: ["doc:paper articles:delete account:author"]
    decision: Deny
    obligations: {log: {policy: deny-revokes}}

  - name: a revoke from everyone closes an open operation
    subject: visitor
    action: annotations:listAnnotations
    resource: doc:paper
    store: {revokes: ["doc:paper annotations:listAnnotations topaz:permissions#all"]}
    decision: Deny
    policy: deny-revokes

  - name: anyone may list annotations
    subject: visitor
    action: annotations:listAnnotations
    resource: doc:paper
    decision: Permit
    obligations: {log: {policy: permitted-anonymous-ops}}

  - name: a creator may do anything, down every propagation
    subject: author
    action: articles:delete
    resource: doc:paper/figure/large
    decision: Permit
    obligations: {log: {policy: permit-creator}}

  - name: an anonymous creator counts too
    subject: visitor
    action: replies:delete
    resource: doc:reply
    store: {facts: {ri: ["doc:reply topaz:anonymousCreator anonymous:visitor"]}}
    decision: Permit
    policy: permit-creator

  - name: users manage their own profile
    subject: reader
    action: profiles:setProfile
    resource: account:reader
    decision: Permit
    obligations: {log: {policy: permit-self}}

  - name: but not another's
    subject: reader
    action: profiles:setProfile
    resource: account:author
    decision: Deny
    policy: deny-all

  - name: and the prefix must start the action
    subject: reader
    action: admin-profiles:setRole
    resource: account:reader
    decision: Deny
    policy: deny-all

  - name: a grant holds through propagation, implication and groups
    subject: reader
    action: articles:setState
    resource: doc:paper/figure
    store:
      grants: ["doc:paper articles:manage group:editors"]
      implies: ["articles:manage articles:setState"]
      member-of: ["account:reader group:editors"]
    decision: Permit
    obligations: {log: {policy: permit-grants}}

  - name: without the grant, nothing is permitted
    subject: reader
    action: articles:setState
    resource: doc:paper/figure
    decision: Deny
    obligations: {log: {policy: deny-all}}

  - name: annotating needs a user who has signed in
    subject: visitor
    action: annotations:createAnnotation
    resource: doc:paper
    decision: Deny
    obligations: {log: {policy: deny-anonymous-users}}

  - name: any such user may annotate
    subject: reader
    action: annotations:createAnnotation
    resource: doc:paper
    decision: Permit
    obligations: {log: {policy: permitted-user-ops}}
