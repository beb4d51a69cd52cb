<?xml version="1.0" encoding="UTF-8"?>
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="permissions" Version="1.0"
    RuleCombiningAlgId="urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable">
  <Description>The store decides, and a revoke outranks every grant.</Description>
  <Target/>
  <VariableDefinition VariableId="subject">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"
          AttributeId="urn:oasis:names:tc:xacml:1.0:subject:subject-id"
          DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <VariableDefinition VariableId="resource">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource"
          AttributeId="urn:oasis:names:tc:xacml:1.0:resource:resource-id"
          DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <VariableDefinition VariableId="action">
    <Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-one-and-only">
      <AttributeDesignator Category="urn:oasis:names:tc:xacml:3.0:attribute-category:action"
          AttributeId="urn:oasis:names:tc:xacml:1.0:action:action-id"
          DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="true"/>
    </Apply>
  </VariableDefinition>
  <Rule RuleId="revoked" Effect="Deny">
    <Condition>
      <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:is-revoked">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">store</AttributeValue>
        <VariableReference VariableId="resource"/>
        <VariableReference VariableId="action"/>
        <VariableReference VariableId="subject"/>
      </Apply>
    </Condition>
  </Rule>
  <Rule RuleId="granted" Effect="Permit">
    <Condition>
      <Apply FunctionId="urn:topazproject:names:tc:xacml:1.0:function:is-granted">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">store</AttributeValue>
        <VariableReference VariableId="resource"/>
        <VariableReference VariableId="action"/>
        <VariableReference VariableId="subject"/>
      </Apply>
    </Condition>
  </Rule>
</Policy>
