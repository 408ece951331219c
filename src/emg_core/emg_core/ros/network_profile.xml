<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS on a network that loses packets. Its default times suit files, not a robot that holds after 0.2 s. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="myograph_participant" is_default_profile="true">
    <rtps>
      <!-- More than Linux queues for a host that has gone, so that the others still get their packets. -->
      <sendSocketBufferSize>1048576</sendSocketBufferSize>
      <builtin>
        <discovery_config>
          <!-- Hosts that have given each other up meet again at the next announcement. -->
          <leaseAnnouncement><sec>1</sec><nanosec>0</nanosec></leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
  <publisher profile_name="myograph_writer" is_default_profile="true">
    <times>
      <!-- A subscriber asks for a lost message only after a heartbeat, and gets no later one until then. -->
      <heartbeatPeriod><sec>0</sec><nanosec>20000000</nanosec></heartbeatPeriod>
      <nackResponseDelay><sec>0</sec><nanosec>0</nanosec></nackResponseDelay>
    </times>
  </publisher>
</profiles>
