<MithraObject objectType="transactional">
  <PackageName>tatp</PackageName>
  <ClassName>SpecialFacility</ClassName>
  <DefaultTable>SPECIAL_FACILITY</DefaultTable>
  <Attribute name="subscriberId" javaType="int" columnName="SUBSCRIBER_ID" primaryKey="true"/>
  <Attribute name="type" javaType="int" columnName="TYPE" primaryKey="true"/>
  <Attribute name="active" javaType="boolean" columnName="ACTIVE" nullable="false"/>
  <Attribute name="errorControl" javaType="short" columnName="ERROR_CONTROL" nullable="false"/>
  <Attribute name="dataA" javaType="int" columnName="DATA_A" nullable="false"/>
  <Attribute name="dataB" javaType="String" columnName="DATA_B" nullable="false" maxLength="5"/>
  <Relationship name="subscriber" relatedObject="Subscriber" cardinality="many-to-one">
    this.subscriberId = Subscriber.id
  </Relationship>
</MithraObject>
