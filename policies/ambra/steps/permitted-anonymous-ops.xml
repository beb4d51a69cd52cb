<?xml version="1.0" encoding="UTF-8"?>
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="permitted-anonymous-ops" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>These actions are open to everyone, signed in or not.</Description>
  <Target/>
  <VariableDefinition VariableId="action">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:3.0:attribute-category:action"
          AttributeId="urn:oasis:names:tc:xacml:1.0:action:action-id"
          DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <Rule RuleId="open-to-all" Effect="Permit">
    <Condition>
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-is-in">
        <VariableReference VariableId="action"/>
        <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-bag">
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">articles:getObjectContent</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">articles:readMetaData</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">articles:listSecondaryObjects</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">annotations:listAnnotations</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">replies:listReplies</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">replies:listAllReplies</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">replies:getReplyInfo</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">userAccounts:createUser</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">userAccounts:lookUpUser</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">profiles:findUsersByProfile</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">ratings:getRatings</AttributeValue>
          <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">ratings:getStats</AttributeValue>
        </Apply>
      </Apply>
    </Condition>
  </Rule>
  <ObligationExpressions>
    <ObligationExpression ObligationId="log" FulfillOn="Permit">
      <AttributeAssignmentExpression AttributeId="policy">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">permitted-anonymous-ops</AttributeValue>
      </AttributeAssignmentExpression>
    </ObligationExpression>
  </ObligationExpressions>
</Policy>
