await Akka.Actor.ActorSystem.Create("bare").Terminate().ConfigureAwait(false);
