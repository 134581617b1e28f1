package dev.baton.benchmark.cluster;

import dev.baton.testing.cluster.Node;
import java.util.List;

/** Tomcat's own clustering with its defaults, but static membership in place of multicast. */
final class TomcatClustering {
  /** In blocks, and with no pause between them: the default pause is 2 seconds for each 1,000. */
  static final String DELTA =
      """
      <Manager className="org.apache.catalina.ha.session.DeltaManager"
               sendAllSessions="false" sendAllSessionsWaitTime="0"/>
      """;

  static final String BACKUP =
      """
      <Manager className="org.apache.catalina.ha.session.BackupManager" accessTimeout="86400000"/>
      """;

  static final int SYNC = 6;
  static final int ASYNC = 8;

  /** A member is given long to answer, so that none is dropped for being busy or frozen. */
  private static final String CLUSTER =
      """
      <Cluster className="org.apache.catalina.ha.tcp.SimpleTcpCluster" channelSendOptions="%d">
        %s
        <Channel className="org.apache.catalina.tribes.group.GroupChannel">
          <Membership className="org.apache.catalina.tribes.membership.StaticMembershipService"
                      expirationTime="86400000">
            %s
          </Membership>
          <Receiver className="org.apache.catalina.tribes.transport.nio.NioReceiver"
                    address="%s" port="%d" autoBind="0"/>
          <Sender className="org.apache.catalina.tribes.transport.ReplicationTransmitter">
            <Transport className="org.apache.catalina.tribes.transport.nio.PooledParallelSender"
                       timeout="86400000"/>
          </Sender>
        </Channel>
      </Cluster>
      """;

  private static final String MEMBER =
      """
      <Member className="org.apache.catalina.tribes.membership.StaticMember"
              host="%s" port="%d" uniqueId="{%d,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0}"/>
      """;

  private TomcatClustering() {}

  static void configure(List<Node> nodes, int port, String manager, int sendOptions) {
    StringBuilder members = new StringBuilder();
    nodes.forEach(
        node -> members.append(MEMBER.formatted(node.address(), port, nodes.indexOf(node) + 1)));
    for (Node node : nodes) {
      node.config()
          .engineXml(CLUSTER.formatted(sendOptions, manager, members, node.address(), port));
    }
  }
}
