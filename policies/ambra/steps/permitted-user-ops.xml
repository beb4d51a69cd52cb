<?xml version="1.0" encoding="UTF-8"?>
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="permitted-user-ops" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>These actions are open to every user who has signed in.</Description>
  <Target/>
  <VariableDefinition VariableId="action">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:3.0:attribute-category:action"
          AttributeId="urn:oasis:names:tc:xacml:1.0:action:action-id"
          DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <Rule RuleId="open-to-users" Effect="Permit">
    <Condition>
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-is-in">
        <VariableReference VariableId="action"/>
        <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-bag">
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">annotations:createAnnotation</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">annotations:setAnnotationState</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">replies:createReply</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">replies:setReplyState</AttributeValue>
        </Apply>
      </Apply>
    </Condition>
  </Rule>
  <ObligationExpressions>
    <ObligationExpression ObligationId="log" FulfillOn="Permit">
      <AttributeAssignmentExpression AttributeId="policy">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">permitted-user-ops</AttributeValue>
      </AttributeAssignmentExpression>
    </ObligationExpression>
  </ObligationExpressions>
</Policy>
