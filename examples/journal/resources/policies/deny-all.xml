<?xml version="1.0" encoding="UTF-8"?>
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="deny-all" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>Whatever nothing has permitted is denied.</Description>
  <Target/>
  <Rule RuleId="always" Effect="Deny"/>
</Policy>
