<?xml version="1.0" encoding="UTF-8"?>
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="permit-self" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>
    Users manage the profile, preferences, permissions and ratings of their own account.
  </Description>
  <Target/>
  <VariableDefinition VariableId="subject">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:anyURI-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"
          AttributeId="urn:oasis:names:tc:xacml:1.0:subject:subject-id"
          DataType="http://www.w3.org/2001/XMLSchema#anyURI" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <VariableDefinition VariableId="resource">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:anyURI-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource"
          AttributeId="urn:oasis:names:tc:xacml:1.0:resource:resource-id"
          DataType="http://www.w3.org/2001/XMLSchema#anyURI" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <VariableDefinition VariableId="action">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:3.0:attribute-category:action"
          AttributeId="urn:oasis:names:tc:xacml:1.0:action:action-id"
          DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <Rule RuleId="own-account" Effect="Permit">
    <Condition>
      <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:and">
        <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:anyURI-equal">
          <VariableReference VariableId="resource"/>
          <VariableReference VariableId="subject"/>
        </Apply>
        <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:or">
          <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:string-starts-with">
            <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">profiles:</AttributeValue>
            <VariableReference VariableId="action"/>
          </Apply>
          <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:string-starts-with">
            <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">preferences:</AttributeValue>
            <VariableReference VariableId="action"/>
          </Apply>
          <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:string-starts-with">
            <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">permissions:</AttributeValue>
            <VariableReference VariableId="action"/>
          </Apply>
          <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:string-starts-with">
            <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">ratings:</AttributeValue>
            <VariableReference VariableId="action"/>
          </Apply>
        </Apply>
      </Apply>
    </Condition>
  </Rule>
  <ObligationExpressions>
    <ObligationExpression ObligationId="log" FulfillOn="Permit">
      <AttributeAssignmentExpression AttributeId="policy">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">permit-self</AttributeValue>
      </AttributeAssignmentExpression>
    </ObligationExpression>
  </ObligationExpressions>
</Policy>
