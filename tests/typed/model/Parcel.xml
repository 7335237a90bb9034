<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Parcel</ClassName>
  <DefaultTable>PARCEL</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <EmbeddedValue name="origin" type="Address">
    <Mapping attribute="city" columnName="ORIGIN_CITY" maxLength="16"/>
    <EmbeddedValue name="place">
      <Mapping attribute="north" columnName="ORIGIN_NORTH" nullable="false"/>
      <Mapping attribute="east" columnName="ORIGIN_EAST" nullable="false"/>
    </EmbeddedValue>
  </EmbeddedValue>
  <EmbeddedValue name="destination" type="Address">
    <Mapping attribute="city" columnName="DESTINATION_CITY" maxLength="16"/>
    <EmbeddedValue name="place">
      <Mapping attribute="north" columnName="DESTINATION_NORTH" nullable="false"/>
      <Mapping attribute="east" columnName="DESTINATION_EAST" nullable="false"/>
    </EmbeddedValue>
  </EmbeddedValue>
</MithraObject>
