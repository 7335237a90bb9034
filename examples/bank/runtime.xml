<MithraRuntime>
  <Model classList="model/BankClassList.xml"/>
  <!-- In strict mode, a commit returns only once no process can read the old rows from its cache. -->
  <Coherence mode="strict" lease="500" server="127.0.0.1:${NOTIFY_PORT}"/>
  <ConnectionManager>
    <Property name="url.north" value="${NORTH_URL}"/>
    <Property name="url.south" value="${SOUTH_URL}"/>
    <!-- Where `attune move` can take a branch. -->
    <Spare url="${SPARE_URL}"/>
  </ConnectionManager>
</MithraRuntime>
