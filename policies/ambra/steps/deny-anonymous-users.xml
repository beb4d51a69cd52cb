<?xml version="1.0" encoding="UTF-8"?>
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="deny-anonymous-users" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>Everything further needs a user who has signed in.</Description>
  <Target/>
  <VariableDefinition VariableId="subject">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:anyURI-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"
          AttributeId="urn:oasis:names:tc:xacml:1.0:subject:subject-id"
          DataType="http://www.w3.org/2001/XMLSchema#anyURI" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <Rule RuleId="not-signed-in" Effect="Deny">
    <Condition>
      <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:anyURI-starts-with">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">anonymous:</AttributeValue>
        <VariableReference VariableId="subject"/>
      </Apply>
    </Condition>
  </Rule>
  <ObligationExpressions>
    <ObligationExpression ObligationId="log" FulfillOn="Deny">
      <AttributeAssignmentExpression AttributeId="policy">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">deny-anonymous-users</AttributeValue>
      </AttributeAssignmentExpression>
    </ObligationExpression>
  </ObligationExpressions>
</Policy>
