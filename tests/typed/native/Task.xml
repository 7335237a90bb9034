<MithraObject objectType="transactional">
  <PackageName>work</PackageName>
  <ClassName>Task</ClassName>
  <DefaultTable>TASK</DefaultTable>
  <Attribute name="id" javaType="UUID" columnName="ID" primaryKey="true" primaryKeyGeneratorStrategy="Uuid7"/>
  <Attribute name="teamId" javaType="UUID" columnName="TEAM_ID" nullable="false"/>
  <Attribute name="tags" javaType="String[]" columnName="TAGS" nullable="false" default="'{}'"/>
  <Attribute name="backoff" javaType="Duration" columnName="BACKOFF"/>
  <Attribute name="urgency" javaType="short" columnName="URGENCY" enumName="Urgency">
    <Enumerator name="low" value="1"/>
    <Enumerator name="veryHigh" value="9"/>
  </Attribute>
</MithraObject>
