<MithraObject objectType="transactional">
  <PackageName>expenses</PackageName>
  <ClassName>User</ClassName>
  <DefaultTable>USERS</DefaultTable>
  <Attribute name="userId" javaType="int" columnName="USER_ID" primaryKey="true" primaryKeyGeneratorStrategy="Max"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="64"/>
  <Relationship name="trips" relatedObject="Trip" cardinality="one-to-many"
                relatedIsDependent="true" reverseRelationshipName="user" orderBy="tripId">
    this.userId = Trip.userId
  </Relationship>
</MithraObject>
