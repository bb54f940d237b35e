import java.io.BufferedWriter;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import org.semanticweb.elk.owlapi.ElkReasonerFactory;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.NTriplesDocumentFormat;
import org.semanticweb.owlapi.formats.OWLXMLDocumentFormat;
import org.semanticweb.owlapi.io.FileDocumentSource;
import org.semanticweb.owlapi.model.OWLClass;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.reasoner.InferenceType;
import org.semanticweb.owlapi.reasoner.OWLReasoner;

/** Classify INPUT.nt|INPUT.owx OUTPUT.nt: every subsumption between named classes, by ELK. */
public class Classify {
    static final String BELOW = " <http://www.w3.org/2000/01/rdf-schema#subClassOf> ";

    public static void main(String[] arguments) throws Exception {
        FileDocumentSource source = new FileDocumentSource(
                new File(arguments[0]),
                arguments[0].endsWith(".nt") ? new NTriplesDocumentFormat() : new OWLXMLDocumentFormat());
        OWLOntology ontology = OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(source);
        OWLReasoner reasoner = new ElkReasonerFactory().createReasoner(ontology);
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        try (BufferedWriter out = Files.newBufferedWriter(Path.of(arguments[1]))) {
            for (OWLClass sub : ontology.getClassesInSignature()) {
                Set<OWLClass> above = new HashSet<>(reasoner.getSuperClasses(sub, false).getFlattened());
                above.addAll(reasoner.getEquivalentClasses(sub).getEntities());
                for (OWLClass sup : above) {
                    if (!sup.equals(sub) && !sup.isOWLThing()) {
                        out.write(sub.getIRI().toQuotedString() + BELOW + sup.getIRI().toQuotedString() + " .\n");
                    }
                }
            }
        }
        System.exit(0); // without waiting for its idle threads
    }
}
