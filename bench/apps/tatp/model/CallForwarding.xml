<MithraObject objectType="transactional">
  <PackageName>tatp</PackageName>
  <ClassName>CallForwarding</ClassName>
  <DefaultTable>CALL_FORWARDING</DefaultTable>
  <Attribute name="subscriberId" javaType="int" columnName="SUBSCRIBER_ID" primaryKey="true"/>
  <Attribute name="type" javaType="int" columnName="TYPE" primaryKey="true"/>
  <Attribute name="startTime" javaType="int" columnName="START_TIME" primaryKey="true"/>
  <Attribute name="endTime" javaType="int" columnName="END_TIME" nullable="false"/>
  <Attribute name="destination" javaType="String" columnName="DESTINATION" nullable="false" maxLength="15"/>
  <Relationship name="facility" relatedObject="SpecialFacility" cardinality="many-to-one">
    this.subscriberId = SpecialFacility.subscriberId and this.type = SpecialFacility.type
  </Relationship>
</MithraObject>
