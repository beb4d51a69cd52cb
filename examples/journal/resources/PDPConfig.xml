<?xml version="1.0" encoding="UTF-8"?>
<config xmlns="http://sunxacml.sourceforge.net/schema/config-0.3" defaultPDP="standard">
  <pdp name="standard">
    <attributeFinderModule class="org.topazproject.ambra.xacml.finder.ConfigurationAttributeFinderModule"/>
    <attributeFinderModule class="org.topazproject.ambra.xacml.ServletActionContextAttributeFinderModule"/>
    <policyFinderModule class="org.topazproject.ambra.xacml.finder.ResourcePolicyModule">
      <list><string>policies/journal.xml</string></list>
    </policyFinderModule>
    <policyFinderModule class="org.topazproject.ambra.xacml.finder.ResourceReferencePolicyModule">
      <list>
        <string>policies/permissions.xml</string>
        <string>policies/submissions.xml</string>
        <string>policies/deny-all.xml</string>
      </list>
    </policyFinderModule>
  </pdp>
  <!-- Bind a service to this one to turn it off. -->
  <pdp name="closed">
    <policyFinderModule class="org.topazproject.ambra.xacml.finder.ResourcePolicyModule">
      <list><string>policies/deny-all.xml</string></list>
    </policyFinderModule>
  </pdp>
</config>
