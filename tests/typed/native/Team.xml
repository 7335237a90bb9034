<MithraObject objectType="transactional">
  <PackageName>work</PackageName>
  <ClassName>Team</ClassName>
  <DefaultTable>TEAM</DefaultTable>
  <Attribute name="id" javaType="UUID" columnName="ID" primaryKey="true" default="gen_random_uuid()"/>
  <Attribute name="title" javaType="String" columnName="TITLE" nullable="false" sqlType="text"/>
  <Attribute name="titleLength" javaType="int" columnName="TITLE_LENGTH" computedAs="length(TITLE)"/>
  <Attribute name="plan" javaType="String" columnName="PLAN" nullable="false" enumName="Plan" sqlType="team_plan" default="'free'">
    <Enumerator value="free"/>
    <Enumerator value="new"/>
    <Enumerator value="pay &quot;as&quot; you go" name="metered"/>
  </Attribute>
  <Attribute name="seats" javaType="int" columnName="SEATS" default="10"/>
  <Attribute name="budget" javaType="long" columnName="BUDGET" cppType="work::Cents" cppHeader="tests/typed/native/cents.hpp"/>
  <Attribute name="settings" javaType="Json" columnName="SETTINGS" nullable="false" default="'{}'"/>
  <Attribute name="founded" javaType="Timestamp" columnName="FOUNDED" nullable="false" default="now()"/>
  <Relationship name="tasks" relatedObject="Task" cardinality="one-to-many" relatedIsDependent="true"
                reverseRelationshipName="team" onDelete="cascade">this.id = Task.teamId</Relationship>
  <Index name="byPlan">plan</Index>
  <Check name="some_seats">SEATS &gt; 0</Check>
</MithraObject>
