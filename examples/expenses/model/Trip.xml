<MithraObject objectType="transactional">
  <PackageName>expenses</PackageName>
  <ClassName>Trip</ClassName>
  <DefaultTable>TRIP</DefaultTable>
  <Attribute name="tripId" javaType="int" columnName="TRIP_ID" primaryKey="true" primaryKeyGeneratorStrategy="Max"/>
  <Attribute name="userId" javaType="int" columnName="USER_ID" nullable="false"/>
  <Attribute name="destination" javaType="String" columnName="DESTINATION" nullable="false" maxLength="64"/>
  <Attribute name="state" javaType="String" columnName="STATE" nullable="false" maxLength="8"/>
  <Relationship name="report" relatedObject="Report" cardinality="one-to-one"
                relatedIsDependent="true">
    this.tripId = Report.tripId
  </Relationship>
</MithraObject>
