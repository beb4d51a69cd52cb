<?xml version="1.0" encoding="UTF-8"?>
<PolicySet xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicySetId="journal" Version="1.0"
    PolicyCombiningAlgId="urn:oasis:names:tc:xacml:1.0:policy-combining-algorithm:first-applicable">
  <Description>The first step that applies decides, and every decision is logged.</Description>
  <Target/>
  <PolicyIdReference>permissions</PolicyIdReference>
  <PolicyIdReference>submissions</PolicyIdReference>
  <PolicyIdReference>deny-all</PolicyIdReference>
  <ObligationExpressions>
    <ObligationExpression ObligationId="log" FulfillOn="Permit"/>
    <ObligationExpression ObligationId="log" FulfillOn="Deny"/>
  </ObligationExpressions>
</PolicySet>
