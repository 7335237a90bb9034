<MithraObject objectType="transactional">
  <PackageName>tatp</PackageName>
  <ClassName>AccessInfo</ClassName>
  <DefaultTable>ACCESS_INFO</DefaultTable>
  <Attribute name="subscriberId" javaType="int" columnName="SUBSCRIBER_ID" primaryKey="true"/>
  <Attribute name="type" javaType="int" columnName="TYPE" primaryKey="true"/>
  <Attribute name="data1" javaType="short" columnName="DATA1" nullable="false"/>
  <Attribute name="data2" javaType="short" columnName="DATA2" nullable="false"/>
  <Attribute name="data3" javaType="String" columnName="DATA3" nullable="false" maxLength="3"/>
  <Attribute name="data4" javaType="String" columnName="DATA4" nullable="false" maxLength="5"/>
  <Relationship name="subscriber" relatedObject="Subscriber" cardinality="many-to-one">
    this.subscriberId = Subscriber.id
  </Relationship>
</MithraObject>
