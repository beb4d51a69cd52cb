<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="office" Version="1.0"
        RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-unless-permit">
  <Description>Only callers in the office's network are let in.</Description>
  <Target/>
  <Rule RuleId="from-the-office" Effect="Permit">
    <Target><AnyOf><AllOf>
      <Match MatchId="urn:example:network-contains">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">192.0.2.0/24</AttributeValue>
        <AttributeDesignator Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject" AttributeId="address"
                             DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="false"/>
      </Match>
    </AllOf></AnyOf></Target>
  </Rule>
</Policy>
