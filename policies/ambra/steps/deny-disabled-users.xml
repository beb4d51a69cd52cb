<?xml version="1.0" encoding="UTF-8"?>
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="deny-disabled-users" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>
    A disabled account may do nothing, even an administrator's. A request without the account's
    state is Indeterminate.
  </Description>
  <Target/>
  <VariableDefinition VariableId="account-state">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:integer-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"
          AttributeId="org.topazproject.account-state"
          DataType="http://www.w3.org/2001/XMLSchema#integer" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <Rule RuleId="account-disabled" Effect="Deny">
    <Condition>
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:integer-greater-than">
        <VariableReference VariableId="account-state"/>
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#integer">0</AttributeValue>
      </Apply>
    </Condition>
  </Rule>
  <ObligationExpressions>
    <ObligationExpression ObligationId="log" FulfillOn="Deny">
      <AttributeAssignmentExpression AttributeId="policy">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">deny-disabled-users</AttributeValue>
      </AttributeAssignmentExpression>
    </ObligationExpression>
  </ObligationExpressions>
</Policy>
