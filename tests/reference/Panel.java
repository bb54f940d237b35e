// Answers many ontologies in one JVM, with the code of the oracle. A line of input names a reasoner, a work folder
// and a document, separated by tabs. The answer is in the folder's file `facts` once a line comes back.

import java.io.*;
import java.nio.file.*;
import java.util.*;

import org.semanticweb.owlapi.io.OWLXMLOntologyFormat;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.reasoner.*;

public class Panel {
    public static void main(String[] args) throws Exception {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
        PrintStream replies = System.out;
        System.setOut(System.err);
        for (String line; (line = requests.readLine()) != null; replies.println()) {
            String[] request = line.split("\t");
            OWLOntology ontology = null;
            try {
                ontology = Oracle.load(new String[] {request[2]});
                Oracle.save(ontology, new OWLXMLOntologyFormat(), Paths.get(request[1], "merged.owx"));
                if (request[0].equals("none")) continue;
                OWLReasoner reasoner = request[0].equals("hermit") ? Oracle.hermit(ontology)
                    : ((OWLReasonerFactory) Class.forName("com.clarkparsia.pellet.owlapiv3.PelletReasonerFactory")
                        .getMethod("getInstance").invoke(null)).createNonBufferingReasoner(ontology);
                try {
                    Files.write(Paths.get(request[1], "facts"),
                        reasoner.isConsistent() ? Oracle.facts(ontology, reasoner) : List.of("inconsistent"));
                } finally {
                    reasoner.dispose();
                }
            } catch (Throwable failure) {
                // No file is no answer.
            } finally {
                if (ontology != null) Oracle.manager.removeOntology(ontology);
            }
        }
    }
}
